"""Harvest control rules. Each turns a situation into an F or a catch for every replicate."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from mse.arrays import BoolArray, FloatArray, ratio, sum_rows
from mse.management.situation import Situation
from mse.population.view import View

Quantity = Literal["fishing_mortality", "catch"]
Input = Literal["nothing", "estimate", "index"]


class Rule(ABC):
    uses: ClassVar[Input] = "estimate"
    sets_abc: ClassVar[bool] = False
    """Whether its answer is itself the acceptable biological catch, not a limit under that."""

    @property
    @abstractmethod
    def advises(self) -> Quantity: ...

    @abstractmethod
    def __call__(self, situation: Situation) -> Any: ...

    def overfishing_f(self, situation: Situation) -> FloatArray | None:
        """The F behind the overfishing limit, where that is not the rule's own answer."""
        return None

    def is_below_trigger(self, situation: Situation) -> BoolArray | None:
        """None for a rule that has no trigger."""
        return None


@dataclass(frozen=True, kw_only=True)
class FRule(Rule):
    """Aims at a given F, or at the F that gives an SPR on the procedure's measure."""

    f_target: float | None = None
    spr: float | None = None

    @property
    def advises(self) -> Quantity:
        return "fishing_mortality"

    def target(self, reference: View) -> FloatArray:
        if self.spr is not None:
            return reference.f_at_spr(self.spr)
        return np.array([self.f_target])


class ConstantF(FRule):
    uses = "nothing"

    def __call__(self, situation: Situation) -> FloatArray:
        return self.target(situation.reference)


class TriggerRule(FRule):
    """Fishes at a share of its target that depends on the estimated stock."""

    @abstractmethod
    def share(self, situation: Situation) -> FloatArray: ...

    def __call__(self, situation: Situation) -> FloatArray:
        return self.target(situation.reference) * self.share(situation)

    def overfishing_f(self, situation: Situation) -> FloatArray:
        return self.target(situation.reference)

    def is_below_trigger(self, situation: Situation) -> BoolArray:
        return self.share(situation) < 1 - 1e-12


@dataclass(frozen=True, kw_only=True)
class Ices(TriggerRule):
    """F falls in proportion to the stock below a trigger."""

    trigger: float | None = None
    trigger_fraction: float = 1.0
    close_below_limit: bool = False

    def share(self, situation: Situation) -> FloatArray:
        reference, stock = situation.reference, situation.spawning_output
        if self.trigger:
            share = stock / self.trigger
        elif self.trigger is None:
            share = ratio(stock, self.trigger_fraction * reference.reference_output, 1.0)
        else:
            share = np.ones_like(stock)
        share = np.minimum(share, 1.0)
        return share * (stock >= reference.limit) if self.close_below_limit else share


@dataclass(frozen=True, kw_only=True)
class Ramp(TriggerRule):
    """F falls linearly between two depletions."""

    upper: float = 0.4
    lower: float = 0.1

    def share(self, situation: Situation) -> FloatArray:
        return ((situation.depletion - self.lower) / (self.upper - self.lower)).clip(0.0, 1.0)


class FortyTen(Ramp):
    """The Pacific Council's rule: catch, not F, falls linearly between two depletions."""

    def share(self, situation: Situation) -> FloatArray:
        depletion = situation.depletion.clip(self.lower, self.upper)
        return ratio(self.upper * (depletion - self.lower), depletion * (self.upper - self.lower))


@dataclass(frozen=True, kw_only=True)
class Tier3(TriggerRule):
    """The North Pacific Council's rule: F40 for the ABC and F35 for the OFL, cut below B40."""

    sets_abc = True
    spr: float = 0.4
    overfishing_spr: float = 0.35
    lower: float = 0.05

    def share(self, situation: Situation) -> FloatArray:
        reference = situation.reference
        b40 = self.spr * reference.unfished_per_recruit * reference.mean_recruits
        return ((situation.spawning_output / b40 - self.lower) / (1 - self.lower)).clip(0.0, 1.0)

    def overfishing_f(self, situation: Situation) -> FloatArray:
        return situation.reference.f_at_spr(self.overfishing_spr) * self.share(situation)


@dataclass(frozen=True, kw_only=True)
class CatchRule(Rule):
    catch: float | None = None

    @property
    def advises(self) -> Quantity:
        return "catch"


class ConstantCatch(CatchRule):
    uses = "nothing"

    def __call__(self, situation: Situation) -> FloatArray:
        return np.array([self.catch])


def _mean(years: FloatArray) -> FloatArray:
    return sum_rows(years) / len(years)


@dataclass(frozen=True, kw_only=True)
class TwoOverThree(CatchRule):
    """ICES's rule for stocks with only an index. `catch` stands for the advice before the first."""

    uses = "index"
    precautionary_buffer: float = 1.0

    def __call__(self, situation: Situation) -> FloatArray:
        index, last = situation.observations.index, situation.last_advice
        trend = ratio(_mean(index[-2:]), _mean(index[-5:-2]))
        return last * trend.clip(0.8, 1.2) * self.precautionary_buffer


@dataclass(frozen=True, kw_only=True)
class IndexTarget(CatchRule):
    """Catch moves with the recent index over its target.

    It moves from `catch` if that is given, and otherwise from the last advice.
    """

    uses = "index"
    target_index: float = 1.0
    """As a multiple of the mean index in the five years of data before the first advice."""
    recent_years: int = 3
    responsiveness: float = 1.0

    def __call__(self, situation: Situation) -> FloatArray:
        index = situation.observations.index
        level = situation.memory.setdefault("target index", self.target_index * _mean(index[-5:]))
        gap = ratio(_mean(index[-self.recent_years :]), level) - 1
        base = situation.last_advice if self.catch is None else self.catch
        return base * np.maximum(1 + self.responsiveness * gap, 0)


@dataclass(frozen=True, kw_only=True)
class UserRule(Rule):
    """A user's function of the situation, called with its `parameters` as keywords."""

    function: Callable[..., Any]
    quantity: Quantity = "fishing_mortality"
    parameters: Mapping[str, float] = field(default_factory=dict)

    @property
    def advises(self) -> Quantity:
        return self.quantity

    def __call__(self, situation: Situation) -> Any:
        return self.function(situation, **self.parameters)
