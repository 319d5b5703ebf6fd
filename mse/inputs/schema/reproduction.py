"""The tables that describe growth and reproduction."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mse.inputs.schema.base import Amount, Fraction, Number, Positive, Settings, Whole
from mse.inputs.schema.model_table import ModelTable
from mse.units import LengthUnit, WeightUnit


class Season(Settings):
    """The season's effect on the daily log odds of spawning."""

    days: list[Annotated[Number, Field(ge=1, le=366)]] = Field(min_length=2)
    """Days of the year, ascending. There is no spawning before the first or after the last."""
    effects: list[Number]
    """The effect on each of those days; a smooth curve joins them."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.days) != len(self.effects) or any(a >= b for a, b in pairwise(self.days)):
            raise ValueError("give days in ascending order, and one effect for each.")
        return self


class SpawningTable(ModelTable):
    """How often a female spawns."""

    model: Literal["seasonal_logistic", "daily_logit"]
    """Porch's logistic times a season, or Cooper's logit with a season and a size effect."""
    predictor: Literal["age", "length"]
    """What spawning depends on."""
    length_unit: LengthUnit | None = None
    """The unit of length in which the model was fitted."""
    includes_maturity: bool = False
    """The model was fitted to all females, so maturity is not applied again."""
    first_age: Annotated[Whole, Field(ge=0)] = 0
    """Younger fish do not spawn."""
    first_length: Amount = 0.0
    """Shorter fish do not spawn."""
    marker_hours: Positive = 24.0
    """How long the markers of one spawning can be seen."""
    season: Season | None = None
    """For daily_logit; without it fish spawn all year."""
    reference_size: Amount = 0.0
    """For daily_logit: the age or length at which the size effect is zero."""

    @model_validator(mode="after")
    def _keys_suit_model(self) -> Self:
        for key in self.given & {"season", "reference_size"}:
            if self.model != "daily_logit":
                raise ValueError(f'{key} is for the model "daily_logit". Remove it.')
        if self.predictor != "length" and "first_length" in self.given:
            raise ValueError('first_length needs predictor = "length". Use first_age.')
        return self


class BatchFecundityTable(ModelTable):
    """Eggs in one batch."""

    model: Literal["linear", "power", "saturating_age"]
    """intercept + slope x, scale x^exponent, or scale (1 - exp(-rate age))^exponent."""
    predictor: Literal["age", "length", "weight"] = "age"
    """What the batch depends on. The linear and power models need it."""
    length_unit: LengthUnit | None = None
    """The unit of length in which the model was fitted."""
    weight_unit: WeightUnit | None = None
    """The unit of weight in which the model was fitted."""

    @model_validator(mode="after")
    def _has_predictor(self) -> Self:
        if self.model == "saturating_age" and self.predictor != "age":
            raise ValueError("saturating_age depends on age. Remove predictor.")
        if self.model != "saturating_age" and "predictor" not in self.given:
            raise ValueError('say what the batch depends on: predictor = "length" or "weight".')
        return self


class MaturityTable(ModelTable):
    """Maturity for eggs at age, in place of the stock's own."""

    model: Literal["logistic"]
    """1 / (1 + exp(-(x - midpoint) / scale))."""
    predictor: Literal["age", "length"]
    """What maturity depends on."""
    length_unit: LengthUnit | None = None
    """The unit of length in which the model was fitted."""


class GrowthTable(ModelTable):
    """Length at age, for the models that depend on length."""

    model: Literal["von_bertalanffy", "damped_seasonal"]
    """Which curve."""
    length_unit: LengthUnit | None = None
    """The unit of linf."""
    birth_time: Fraction | Literal["season"] = 0.0
    """When in the year the curve's age is zero, or "season" to spread births over spawning."""


class WeightTable(ModelTable):
    """Weight at length, so that a batch that depends on weight can follow each fish's growth."""

    model: Literal["power"]
    """scale x length^exponent."""
    length_unit: LengthUnit | None = None
    """The unit of length in which the model was fitted."""
    weight_unit: WeightUnit | None = None
    """The unit of weight in which the model was fitted."""


class ReproductionTables(Settings):
    spawning: SpawningTable | None = None
    batch_fecundity: BatchFecundityTable | None = None
    maturity: MaturityTable | None = None
    growth: GrowthTable | None = None
    weight: WeightTable | None = None
