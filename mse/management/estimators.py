"""How the manager comes by an estimate of the stock."""

import numpy as np

from mse.arrays import FloatArray
from mse.management.procedure import ManagementProcedure
from mse.management.situation import Estimate
from mse.population.dynamics import spawning_output
from mse.population.future import Future
from mse.population.projection import Population
from mse.population.view import View


class ErrorModel:
    """The quick stand-in for an assessment: true numbers times an autocorrelated error.

    Catches are known, so an assessment that sees too many fish sees too low an F.
    """

    def __init__(self, procedure: ManagementProcedure, future: Future, reference: View) -> None:
        self._lag, self._output = procedure.data_lag, reference.output
        self._errors: FloatArray | None = None
        if not procedure.assessment_error.is_absent:
            self._errors = future.errors.multipliers(
                "assessment error", procedure.assessment_error, future.horizon.years + self._lag
            )

    def estimate(self, population: Population) -> Estimate:
        at_age, f, numbers = population.as_of(population.year - self._lag)
        output = spawning_output(at_age, f, numbers, self._output)
        if self._errors is None:
            return Estimate(output, _read_only(f), _read_only(numbers))
        error = self._errors[population.year]
        return Estimate(output * error, f / error, numbers * error)

    def status_errors(self) -> tuple[FloatArray, FloatArray] | None:
        """Estimated over true stock size and F, in the assessment that each year is the last of."""
        if self._errors is None:
            return None
        return self._errors[self._lag :], 1 / self._errors[self._lag :]


def _read_only(array: FloatArray) -> FloatArray:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view
