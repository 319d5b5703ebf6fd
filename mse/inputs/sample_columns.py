"""Finding and reading the columns of a table of sampled fish."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mse.arrays import FloatArray
from mse.errors import InputError, warn
from mse.inputs.schema.fit import COLUMN_NAMES
from mse.inputs.tables import Column, Table, squashed
from mse.uncertainty.parameters import POSITIVE, Parameter
from mse.units import CENTIMETRES, GRAMS

LABELS = ("zone", "gear", "region")
UNITS_OF = {"length": CENTIMETRES, "weight": GRAMS}
NOT_NEGATIVE = Parameter(at_least=0)
_AGE = Parameter(at_least=0, at_most=500)  # which also stops a row of totals
_HEADERS_OF_COUNTS = ("n_spawning", "spawners", "n_f_si", "n_mature", "n_male", "males")
_SEXES = dict.fromkeys(("f", "female", "fem"), 0.0) | dict.fromkeys(("m", "male"), 1.0)


@dataclass(frozen=True)
class SampleColumns:
    table: Table
    headers: Mapping[str, str]
    """The user's own header for some columns; an empty one switches that column off."""

    def find(self, *names: str) -> tuple[str, Column] | None:
        """The first of these columns that the table has, those that the user named first."""
        for name in sorted(names, key=lambda name: not self.headers.get(name)):
            if header := self.headers.get(name):
                return name, self.table.column(header)
            known = [] if name in self.headers else [name, *COLUMN_NAMES[name].split()]
            if column := self.table.find(*known):
                return name, column
        return None

    def require(self, *names: str) -> tuple[str, Column]:
        if found := self.find(*names):
            return found
        headers = ", ".join(column.header for column in self.table.columns if column.header)
        raise InputError(
            f"{self.table.source}: no column holds {' or '.join(names)}. Rename one, or name it "
            f"with --column {names[0]}=HEADER (in Python, columns). It has: {headers:.300}."
        )

    def covariate(self, name: str, column: Column) -> NDArray[Any]:
        """Labels as text, dates as days of the year, and the rest as numbers."""
        table = self.table
        if name in LABELS:
            labels = table.text(column)
            if len({label.casefold() for label in labels}) < len(set(labels)):
                warn(f"{table.source}: labels in {column.header} that differ by case stay apart.")
            return np.array(labels, dtype=str)
        if name == "date":
            dates = table.dates(column)
            return (dates - dates.astype("datetime64[Y]")).astype(float) + 1
        if name == "day_of_year":
            return table.numbers(column, Parameter(at_least=1, below=367))
        if name == "age":
            if column.unit not in (None, "years"):
                raise InputError(f"{table.source}: give {column.header} in years.")
            return table.ages(column, _AGE)
        if name in UNITS_OF:
            return table.numbers(column, POSITIVE, units=UNITS_OF[name])
        return table.numbers(column, units=("m",) if name == "depth" else ())

    def months(self, name: str, column: Column) -> NDArray[Any]:
        if name == "date":
            dates = self.table.dates(column)
        else:
            dates = np.datetime64("2000-12-31") + self.covariate(name, column).astype(int)
        return dates.astype("datetime64[M]").astype(int) % 12 + 1

    def unit(self, quantity: str, column: Column, given: str | None = None) -> str | None:
        """Of a length or a weight, from its header or from what the user gave."""
        stated = column.unit if column.unit in UNITS_OF[quantity] else None
        if stated and given and stated != given:
            raise InputError(
                f"{self.table.source}: the header {column.header} says {stated}, but "
                f"{quantity}_unit is {given}. Correct one of them."
            )
        return stated or given

    def counts(self, column: Column, total: Column | None) -> tuple[FloatArray, FloatArray] | None:
        """Fish with a yes and all fish, if the rows are classes and not single fish."""
        table = self.table
        if total is None or (is_yes_or_no(table, column) and not self._counts_ones(column, total)):
            return None
        fish = table.whole_numbers(total).astype(float)
        yes = table.numbers(column, NOT_NEGATIVE)
        if column.unit == "%" or ((yes % 1).any() and yes.max() <= 1):
            warn(f"{table.source}: {column.header} is read as a share of {total.header}.")
            yes = np.round(yes * fish)
        for row in np.flatnonzero((yes > fish) | (yes % 1 > 0))[:1]:
            problem = f"{column.header} is {column.cells[row]}, but must be a whole number"
            raise table.error(int(row), f"{problem} no greater than {total.header}.")
        return yes, fish

    def _counts_ones(self, column: Column, total: Column) -> bool:
        """Whether a column of only 0 and 1 counts the fish of a class, or answers for them all."""
        if not all(cell[:1].isdigit() for cell in column.cells):
            return False
        if any(self.table.find(name) is column for name in _HEADERS_OF_COUNTS):
            return True
        others = [c.cells for c in self.table.columns if c is not column and c is not total]
        if len(set(zip(*others, column.cells, strict=True))) > len(set(zip(*others, strict=True))):
            return False  # a class has a row for each answer
        if not self._numbers_the_fish(total) and self.table.whole_numbers(total).max() > 1:
            raise InputError(
                f"{self.table.source}: {column.header} holds only 0 and 1, beside counts in "
                f"{total.header}. If it counts fish too, head it n_spawning, n_mature or n_male. "
                "If 1 means all of a row's fish, give --yes 1."
            )
        return False

    def _numbers_the_fish(self, total: Column) -> bool:
        return "fish" not in self.headers and len(set(total.cells)) == len(total.cells)

    def fish_in_row(self, total: Column | None) -> FloatArray:
        """Beside a yes or no, a column of counts says how many such fish there were."""
        if total is None:
            return np.ones(len(self.table))
        if self._numbers_the_fish(total):
            warn(
                f"{self.table.source}: {total.header} seems to number the fish, and is not used. "
                f"If it counts them, name it with --column fish={total.header}."
            )
            return np.ones(len(self.table))
        fish = self.table.whole_numbers(total).astype(float)
        if (fish != 1).any():
            warn(
                f'{self.table.source}: the column "{total.header}" is taken to count the fish in '
                "each row. If it does not, switch it off with --column fish=."
            )
        return fish


def is_yes_or_no(table: Table, column: Column) -> bool:
    try:
        table.flags(column, missing=True)
    except InputError:
        return False
    return column.unit != "%"


def is_among(column: Column, codes: list[str], source: str) -> FloatArray:
    cells = [cell.casefold() for cell in column.cells]
    for code in codes:
        if code.casefold() not in cells:
            found = ", ".join(sorted(set(column.cells)))
            raise InputError(f'{source}: {column.header} is never "{code}". It has: {found:.200}.')
    return np.isin(cells, [code.casefold() for code in codes]).astype(float)


def is_male(column: Column) -> FloatArray:
    """1 for males, 0 for females, and NaN for any other code."""
    return np.array([_SEXES.get(squashed(cell), np.nan) for cell in column.cells])
