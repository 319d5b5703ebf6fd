"""The `[stock]` table."""

from typing import Literal, Self

from pydantic import model_validator

from mse.inputs.cells import DecimalMark
from mse.inputs.schema.base import Fraction, InputPath, Settings, Whole
from mse.units import WeightUnit

OLDEST_AGE = 500
TableKey = Literal["at_age", "fishing_mortality", "numbers"]


class StockSettings(Settings):
    """The stock: an assessment's output, tables at age, or ages with life-history tables."""

    file: InputPath | None = None
    """An assessment's output: a file, or the folder that holds it."""
    at_age: InputPath | dict[str, list[float | str]] | None = None
    """A table with one row for each age, as a file or as lists by column."""
    ages: tuple[Whole, Whole] | None = None
    """The first and last age of a stock that is given by life-history tables."""
    fishing_mortality: InputPath | None = None
    """A table of F by year and age, or of one F a year, which gives the stock a history."""
    numbers: InputPath | None = None
    """A table of numbers at the start of each year, by age. Without it recruitment is constant."""
    spawn_time: Fraction | None = None
    """When fish spawn, as a fraction of the year. Tables default to 0; a file has its own."""
    plus_group: bool = True
    """Whether the last age holds all older fish."""
    weight_unit: WeightUnit | None = None
    """The unit of one fish's weight, if the source does not say."""
    numbers_unit: Literal["fish", "thousands", "millions", "billions"] | None = None
    """The unit of numbers and recruits, if the source does not say."""
    reference_years: tuple[Whole, Whole] | None = None
    """The first and last year whose mean F and biology give reference points and projections."""
    decimal: DecimalMark | None = None
    """The tables' decimal mark, where 1,234 could be read in two ways."""
    encoding: str | None = None
    """The tables' text encoding, such as "cp1251", if the one detected is wrong."""
    sheet: str | dict[TableKey, str] | None = None
    """Which sheet of a workbook: one name, or a name for each table's key."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file is None and self.at_age is None and self.ages is None:
            raise ValueError(
                'give file = "..." for an assessment, at_age = "..." for a table, or '
                "ages = [first, last] with life-history tables."
            )
        self.refuse_together("file", "at_age", "ages")
        self.refuse_together("file", "spawn_time")
        self.refuse_together("ages", "weight_unit")
        if self.ages is not None and not 0 <= self.ages[0] < self.ages[1] <= OLDEST_AGE:
            raise ValueError(f"ages must be a first and a later last age, from 0 to {OLDEST_AGE}.")
        if self.numbers is not None and self.fishing_mortality is None:
            raise ValueError("numbers needs fishing_mortality for the same years. Add it.")
        return self
