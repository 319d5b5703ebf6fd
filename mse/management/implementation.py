"""What the fleet does with the advice."""

import numpy as np

from mse.arrays import FloatArray
from mse.management.procedure import ManagementProcedure
from mse.population.dynamics import fishing_mortality_for
from mse.population.future import Future
from mse.population.projection import Fishing, Population


class Fleet:
    """Fishes at the advised F, or tries to take the catch limit, with an error on either."""

    def __init__(self, procedure: ManagementProcedure, future: Future) -> None:
        self._procedure, self._max_f = procedure, future.horizon.max_f
        years = future.horizon.years
        self._errors = future.errors.multipliers(
            "implementation error", procedure.implementation_error, years
        )
        self.catch_limit: FloatArray | None = None
        self.shortfall: FloatArray | None = None
        """The catch that the fleet sought and could not take at the highest F."""
        if procedure.control == "catch":
            self.catch_limit = np.empty((years, future.replicates))
            self.shortfall = np.zeros((years, future.replicates))

    def fishing(self, advice: FloatArray, year: int) -> Fishing:
        sought = advice * self._errors[year]
        if self.catch_limit is None:
            return lambda population: sought
        self.catch_limit[year] = advice
        guess = None

        def take_catch(population: Population) -> FloatArray:
            nonlocal guess
            at_age = population.at_age
            counts_landings = self._procedure.catch_basis == "landings"
            guess = fishing_mortality_for(
                at_age,
                sought,
                population.numbers,
                weight=at_age.landings_weight if counts_landings else at_age.catch_weight,
                guess=population.last_f if guess is None else guess,
                max_f=self._max_f,
            )
            return guess

        return take_catch

    def record_shortfall(self, population: Population) -> None:
        """Call once, after the last year."""
        if self.catch_limit is None or self.shortfall is None:
            return
        paths = population.paths
        capped = paths.fishing_mortality >= self._max_f
        if capped.any():
            taken = paths.landings if self._procedure.catch_basis == "landings" else paths.catch
            missing = np.maximum(self.catch_limit * self._errors - taken, 0)
            np.copyto(self.shortfall, missing, where=capped)
