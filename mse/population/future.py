"""What every procedure meets in a projection: the starting stock and the years' recruitment."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from mse.arrays import FloatArray, IntArray, ratio
from mse.population.dynamics import survivorship
from mse.population.stock import AtAge, Stock
from mse.population.world import World
from mse.uncertainty.autocorrelation import ErrorSeries


@dataclass(frozen=True)
class Horizon:
    """How a projection starts, and how long it runs."""

    years: int
    summary_years: int
    start: Literal["current", "equilibrium"] = "equilibrium"
    start_f: float = 0.0
    max_f: float = 10.0
    """The most F that a catch limit can call for."""

    def calendar(self, stock: Stock) -> IntArray:
        history = stock.history
        last = history.years[-1] if history is not None and self.start == "current" else 0
        return np.arange(1, self.years + 1) + last


class FishedYear(NamedTuple):
    at_age: AtAge
    fishing_mortality: FloatArray
    numbers: FloatArray
    """At the start of the year."""


@dataclass(frozen=True, eq=False)
class Future:
    """Years are counted from 0, the first projected; earlier ones are negative."""

    world: World
    horizon: Horizon
    errors: ErrorSeries

    @property
    def replicates(self) -> int:
        return len(self.errors.streams)

    @cached_property
    def calendar(self) -> list[int]:
        return [int(year) for year in self.horizon.calendar(self.world.stock)]

    @cached_property
    def recruitment_multipliers(self) -> FloatArray:
        deviations = self.world.model.recruitment_deviations
        return self.errors.multipliers("recruitment deviations", deviations, self.horizon.years)

    @cached_property
    def cohorts(self) -> FloatArray:
        """Survivors per recruit at the start, from which transitional SPR carries on."""
        past = self.world.truth.past
        if self.horizon.start == "current" and past is not None:
            return past.cohorts
        return survivorship(self.world.stock.at_age, self.horizon.start_f)

    @cached_property
    def numbers(self) -> FloatArray:
        """At the start of year 0, whose recruits the projection draws afresh."""
        truth = self.world.truth
        if self.horizon.start == "current" and truth.past is not None:
            return truth.past.numbers[-1]
        return self.cohorts * truth.equilibrium(self.horizon.start_f).recruits

    def before(self, year: int) -> FishedYear:
        """A year before the projection. The first assessed year stands for any before it."""
        stock, past = self.world.stock, self.world.truth.past
        if self.horizon.start != "current" or stock.history is None or past is None:
            return FishedYear(stock.at_age, np.array([self.horizon.start_f]), self.numbers)
        index = max(len(stock.history.years) + year, 0)
        f_at_age = stock.history.fishing_mortality[index]
        f = f_at_age.max(axis=0) / stock.at_age.selectivity.max(axis=0)
        at_age = stock.history.at_age[index].changed(selectivity=ratio(f_at_age, f))
        return FishedYear(at_age, f, past.numbers[index])

    def tep_before(self, year: int) -> FloatArray:
        truth = self.world.truth
        if self.horizon.start == "current" and truth.past is not None:
            return truth.past.output[max(len(truth.past.output) + year, 0)]
        return truth.equilibrium(self.horizon.start_f).output
