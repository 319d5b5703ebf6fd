"""Harvest control rules. Each turns a situation into an F or a catch for every replicate."""

from dataclasses import dataclass
from typing import ClassVar, Literal, Protocol

import numpy as np

from mse.arrays import FloatArray, ratio
from mse.management.situation import Situation
from mse.population.view import View

Quantity = Literal["fishing_mortality", "catch"]


class Rule(Protocol):
    @property
    def advises(self) -> Quantity: ...

    def __call__(self, situation: Situation) -> FloatArray: ...


@dataclass(frozen=True, kw_only=True)
class ConstantCatch:
    advises: ClassVar[Quantity] = "catch"
    catch: float

    def __call__(self, situation: Situation) -> FloatArray:
        return np.array([self.catch])


@dataclass(frozen=True, kw_only=True)
class TargetF:
    """Fish at a given F, or at the F that gives an SPR on the procedure's measure."""

    advises: ClassVar[Quantity] = "fishing_mortality"
    f_target: float | None = None
    spr: float | None = None

    def target(self, reference: View) -> FloatArray:
        if self.spr is not None:
            return reference.f_at_spr(self.spr)
        return np.array([self.f_target])

    def __call__(self, situation: Situation) -> FloatArray:
        return self.target(situation.reference)


@dataclass(frozen=True, kw_only=True)
class Ices(TargetF):
    """F falls in proportion to the stock below a trigger."""

    trigger: float | None = None
    trigger_fraction: float = 1.0
    close_below_limit: bool = False

    def trigger_level(self, reference: View) -> FloatArray | float:
        if self.trigger is not None:
            return self.trigger
        return self.trigger_fraction * reference.reference_output

    def __call__(self, situation: Situation) -> FloatArray:
        reference, stock = situation.reference, situation.spawning_output
        # A trigger of zero is never reached, even by an empty stock.
        share = np.minimum((stock + 1e-200) / (self.trigger_level(reference) + 1e-200), 1)
        if self.close_below_limit:
            share = share * (stock >= reference.limit)
        return self.target(reference) * share


@dataclass(frozen=True, kw_only=True)
class FortyTen(TargetF):
    """The Pacific Council's rule: catch, not F, falls linearly between two depletions."""

    upper: float = 0.4
    lower: float = 0.1

    def __call__(self, situation: Situation) -> FloatArray:
        depletion = situation.depletion.clip(self.lower, self.upper)
        share = ratio(self.upper * (depletion - self.lower), depletion * (self.upper - self.lower))
        return self.target(situation.reference) * share
