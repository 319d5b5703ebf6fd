"""The `[stock]` table."""

from typing import Literal, Self

from pydantic import model_validator

from mse.inputs.schema.base import Fraction, InputPath, Settings, Whole
from mse.units import WeightUnit

_TABLE_KEYS = ("fishing_mortality", "numbers", "plus_group", "weight_unit", "numbers_unit")


class StockSettings(Settings):
    """The stock: an assessment's output, or tables."""

    file: InputPath | None = None
    """An assessment's output."""
    at_age: InputPath | dict[str, list[float | str]] | None = None
    """A table with one row for each age, as a file or as lists by column."""
    fishing_mortality: InputPath | None = None
    """A table of F by year and age, which gives the stock a history."""
    numbers: InputPath | None = None
    """A table of numbers at the start of each year, by age. Without it recruitment is constant."""
    spawn_time: Fraction | None = None
    """When fish spawn, as a fraction of the year. Tables default to 0; a file has its own."""
    plus_group: bool = True
    """Whether the last age holds all older fish."""
    weight_unit: WeightUnit | None = None
    """The unit of the table's weights, if its headers do not say."""
    numbers_unit: Literal["fish", "thousands", "millions", "billions"] | None = None
    """The unit of numbers and recruits."""
    reference_years: tuple[Whole, Whole] | None = None
    """The first and last year whose mean F and biology give reference points and projections."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is None and self.at_age is None:
            raise ValueError('give file = "..." for an assessment, or at_age = "..." for a table.')
        for key in ("at_age", "spawn_time", *_TABLE_KEYS):
            self.refuse_together("file", key)
        if self.numbers is not None and self.fishing_mortality is None:
            raise ValueError("numbers needs fishing_mortality for the same years. Add it.")
        return self
