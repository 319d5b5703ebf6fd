"""An assessed stock, and the stocks that its covariance allows."""

from dataclasses import dataclass, replace

import numpy as np

from mse.arrays import FloatArray, IntArray, sum_rows
from mse.lanes import WIDTH, full, kernel, load, store
from mse.population.dynamics import advance
from mse.population.history import with_recruits
from mse.population.stock import AssessedRecruitment, AtAge, History, Stock, Units
from mse.uncertainty.streams import Streams


@dataclass(frozen=True, eq=False)
class Uncertain:
    """Positive estimates, and how their logs move with independent standard normal errors."""

    estimate: FloatArray
    loadings: FloatArray
    """Shaped as `estimate`, with a last axis of errors."""

    def at(self, errors: FloatArray) -> FloatArray:
        """The values for `errors`, which is shaped (error, replicate)."""
        shifts = np.empty((self.estimate.size, errors.shape[1]))
        loadings = np.ascontiguousarray(self.loadings).reshape(self.estimate.size, -1)
        _multiply(loadings, errors, shifts)
        return self.estimate[..., None] * np.exp(shifts).reshape(*self.estimate.shape, -1)


@kernel
def _multiply(loadings: FloatArray, errors: FloatArray, product: FloatArray) -> None:
    """A matrix product in which each column is the same whatever its neighbours."""
    for start in range(0, product.shape[1], WIDTH):
        for row in range(len(loadings)):
            total = full(0.0)
            for error in range(len(errors)):
                total += loadings[row, error] * load(errors, error, start)
            store(product, row, start, total)


@dataclass(frozen=True, eq=False)
class AssessedPast:
    """The first year's fish, later recruits and F fix all the numbers, so only they are drawn."""

    years: IntArray
    ages: IntArray
    biology: tuple[AtAge, ...]
    units: Units
    first_numbers: Uncertain
    recruits: Uncertain
    """Of each year, and of the next if the assessment reaches it."""
    fishing_mortality: Uncertain

    def stock(self) -> Stock:
        """The estimate, with this as its doubt."""
        return replace(self._at(np.zeros((self._errors, 1))), doubt=self)

    def draw(self, streams: Streams) -> Stock:
        return self._at(streams.normal("assessment covariance", self._errors))

    @property
    def _errors(self) -> int:
        return self.recruits.loadings.shape[-1]

    def _at(self, errors: FloatArray) -> Stock:
        recruits, f = self.recruits.at(errors), self.fishing_mortality.at(errors)
        numbers = [self.first_numbers.at(errors)]
        for year, entering in enumerate(recruits[1:]):
            fished = self.biology[year].changed(selectivity=f[year])
            survivors = advance(fished, 1.0, numbers[-1], fished.weight).survivors
            numbers.append(with_recruits(survivors, entering))
        history = History(self.years, f, self.biology, np.array(numbers))
        recruitment = self._recruitment(sum_rows(recruits[: len(self.years)]) / len(self.years))
        stock = Stock(self.ages, self.biology[-1], history, self.units, recruitment)
        return stock.averaged_over_last_years()

    def _recruitment(self, mean: FloatArray) -> AssessedRecruitment:
        logs = np.log(self.recruits.estimate[: len(self.years)])
        deviations = logs - logs.mean()
        squares = max(np.sum(deviations**2), 1e-300)
        return AssessedRecruitment(
            "mean",
            {"unfished_recruits": mean if len(mean) > 1 else mean.item()},
            sigma=float(logs.std(ddof=1)),
            autocorrelation=float(np.sum(deviations[1:] * deviations[:-1]) / squares),
        )
