"""From a rule's answer to the advice in force, with a fallback where the rule fails."""

import numpy as np

from mse.arrays import FloatArray
from mse.management.procedure import ManagementProcedure
from mse.management.situation import Estimate, Situation
from mse.population.dynamics import advance
from mse.population.future import FishedYear
from mse.population.history import with_recruits
from mse.population.stock import AtAge
from mse.population.view import View


class Adviser:
    """Keeps the advice of one procedure: an F or a catch limit, as its `control` says."""

    def __init__(self, procedure: ManagementProcedure, reference: View, last: FishedYear) -> None:
        self._procedure, self._reference = procedure, reference
        self.failures: FloatArray = np.zeros(1)
        """For each replicate, how often the rule gave no usable answer and the advice stood."""
        self.advice = last.fishing_mortality
        if procedure.control == "catch":
            self.advice = self._catch(*last)

    def advise(self, situation: Situation) -> None:
        procedure = self._procedure
        answer = procedure.rule(situation)
        usable = None
        if not (answer.min() >= 0 and answer.max() < np.inf):
            usable = np.isfinite(answer) & (answer >= 0)
            answer = np.where(usable, answer, 0.0)
            self.failures = self.failures + ~usable
        if procedure.rule.advises != procedure.control:
            at_age = self._reference.stock.at_age
            answer = self._catch(at_age, answer, self._forecast(situation.estimate))
        self.advice = answer if usable is None else np.where(usable, answer, self.advice)

    def _catch(self, at_age: AtAge, f: FloatArray, numbers: FloatArray) -> FloatArray:
        year = advance(at_age, f, numbers, at_age.weight)
        return year.landings if self._procedure.catch_basis == "landings" else year.catch

    def _forecast(self, estimate: Estimate) -> FloatArray:
        """Numbers in the advice year, at the estimate's F and its expected recruitment."""
        reference, numbers = self._reference, estimate.numbers
        if self._procedure.data_lag:
            depletion = estimate.spawning_output / reference.unfished_output
            recruits = reference.curve.recruits(depletion)
            for _ in range(self._procedure.data_lag):
                at_age = reference.stock.at_age
                year = advance(at_age, estimate.fishing_mortality, numbers, reference.output)
                numbers = with_recruits(year.survivors, recruits)
        return numbers
