"""The operating model, and the possible worlds drawn from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mse.arrays import FloatArray, Values
from mse.biology.eggs import Eggs, Females, Reproduction
from mse.biology.lengths import Lengths
from mse.errors import located
from mse.population import measures
from mse.population.dynamics import per_recruit
from mse.population.history import OutputAtAge
from mse.population.recruitment import Curve
from mse.population.stock import AtAge, Stock
from mse.population.view import Standard, View
from mse.uncertainty.autocorrelation import LognormalError
from mse.uncertainty.regions import Estimated
from mse.uncertainty.streams import Streams
from mse.units import total_unit


@dataclass(frozen=True, eq=False)
class OperatingModel:
    """What is known about a stock, and how much of it is in doubt."""

    stock: Stock
    reproduction: Reproduction
    recruitment: Estimated[type[Curve]]
    recruitment_deviations: LognormalError
    standard: Standard
    _views: dict[str, View] = field(default_factory=dict, init=False, repr=False)

    @property
    def tables(self) -> dict[str, Estimated[Any]]:
        return {**self.reproduction.tables, "recruitment": self.recruitment}

    def draw(self, streams: Streams) -> "World":
        """One possible world for each replicate."""
        draws = {}
        for name, table in self.tables.items():
            with located(f"[{name}]"):
                draws[name] = table.draw(streams, name)
        values = {name: drawn.values for name, drawn in draws.items()}
        redraws = {name: drawn.redraws for name, drawn in draws.items()}
        return World(self, self.stock, values, redraws)

    @cached_property
    def best_estimate(self) -> "World":
        return World(self, self.stock, {name: table.best for name, table in self.tables.items()})

    def perceived(self, measure: str) -> View:
        """The stock as a manager sees it on a measure: at the point estimate, in every world."""
        best = self.best_estimate.truth
        if measure in ("best_estimate", "truth"):
            return best
        if measure not in self._views:
            view = replace(best, output_at_age=self.best_estimate.output_on(measure))
            if self.standard.limit is not None:
                # An absolute limit is in the truth's unit; the same depletion carries it over.
                limit = self.standard.limit * (view.unfished_output / best.unfished_output).item()
                view = replace(view, standard=replace(self.standard, limit=limit))
            self._views[measure] = view
        return self._views[measure]

    def unit_of(self, measure: str) -> str:
        """The unit of total spawning output on a measure."""
        stock, models = self.stock, self.reproduction
        if measure.startswith("ssb"):
            return stock.units.biomass
        if measure == "assessment":
            return stock.units.output
        if measure != "constant_frequency" and models.spawning is None:
            has_own = stock.at_age.reproductive_output is not None
            return stock.units.output if has_own else stock.units.biomass
        if models.batch_fecundity is not None:
            return total_unit("eggs", stock.units.numbers)
        if stock.at_age.batch_fecundity is not None:
            return stock.units.batch
        return f"spawns × {stock.units.biomass}"


@dataclass(frozen=True, eq=False)
class World:
    """One set of parameter values for each replicate, and the truth that follows from them."""

    model: OperatingModel
    stock: Stock
    values: Mapping[str, Values]
    redraws: Mapping[str, FloatArray] = field(default_factory=dict)

    @cached_property
    def eggs(self) -> Eggs:
        at_age, lengths = self.model.stock.at_age, None
        if at_age.length is not None:
            cv = np.zeros_like(at_age.length) if at_age.length_cv is None else at_age.length_cv
            lengths = Lengths(at_age.length[:, None], cv)
        spawn_time = float(at_age.spawn_time.mean())
        return Eggs(self.model.reproduction, self.values, self.stock.ages, spawn_time, lengths)

    def true_output(self, at_age: AtAge) -> FloatArray:
        if self.model.reproduction.spawning is None:
            return measures.own_output(at_age)
        return self.eggs.per_year(self._females(at_age))

    def output_on(self, measure: str) -> OutputAtAge:
        if measure == "constant_frequency" and self.model.reproduction.batch_fecundity is not None:
            return self._one_batch
        return measures.STOCK_MEASURES[measure]

    def _one_batch(self, at_age: AtAge) -> FloatArray:
        return self.eggs.per_batch(self._females(at_age))

    def _females(self, at_age: AtAge) -> Females:
        batch = at_age.weight if at_age.batch_fecundity is None else at_age.batch_fecundity
        grams = self.stock.units.grams_per_weight
        weight = None if grams is None else grams * at_age.weight
        return Females(at_age.proportion_female, at_age.maturity, batch, weight)

    @cached_property
    def truth(self) -> View:
        best = self.model.best_estimate
        at_age = best.stock.at_age
        unfished_per_recruit = per_recruit(at_age, 0.0, best.true_output(at_age)).output
        curve = self.model.recruitment.model.of(self.values["recruitment"], unfished_per_recruit)
        return View(self.stock, self.true_output, curve, self.model.standard)
