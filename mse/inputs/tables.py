"""The one reader of users' tables."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mse.arrays import FloatArray, IntArray
from mse.errors import InputError
from mse.inputs.text import read_text
from mse.uncertainty.parameters import ANY, Parameter

_HEADER = re.compile(r"(?P<name>.*?)\s*(?:[(\[](?P<unit>[^)\]]*)[)\]])?", re.DOTALL)


@dataclass(frozen=True)
class Column:
    header: str
    name: str
    """The header in lower case with underscores, and without its unit."""
    unit: str | None
    cells: tuple[str, ...]

    @classmethod
    def of(cls, header: str, cells: Sequence[str]) -> "Column":
        parts = _HEADER.fullmatch(header.strip())
        assert parts is not None
        name = re.sub(r"[\s.\-]+", "_", parts["name"].lower())
        unit = parts["unit"].strip().lower() if parts["unit"] else None
        return cls(header.strip(), name, unit, tuple(cell.strip() for cell in cells))


@dataclass(frozen=True)
class Table:
    source: str
    columns: tuple[Column, ...]
    row_numbers: tuple[int, ...]
    """Where each row stands in the file, for messages."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that the table has."""
        for name in names:
            found = [column for column in self.columns if column.name == name]
            if len(found) > 1:
                raise InputError(f'{self.source}: two columns are named "{name}". Remove one.')
            if found:
                return found[0]
        return None

    def column(self, *names: str) -> Column:
        found = self.find(*names)
        if found is None:
            headers = ", ".join(column.header for column in self.columns)
            raise InputError(f'{self.source}: add a column "{names[0]}". It has: {headers}.')
        return found

    def error(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.source}, row {self.row_numbers[row]}: {problem}")

    def numbers(self, column: Column, bounds: Parameter = ANY) -> FloatArray:
        """A column's values; percentages become proportions."""
        values = np.empty(len(self))
        for row, cell in enumerate(column.cells):
            try:
                values[row] = float(cell) / (100 if column.unit == "%" else 1)
            except ValueError:
                raise self.error(row, f'{column.header} is "{cell}". Give a number.') from None
        for row in np.flatnonzero(~bounds.allows(values))[:1]:
            problem = f"{column.header} is {column.cells[row]}, but must be {bounds}."
            if bounds.at_most == 1 and 1 < values[row] <= 100 and column.unit != "%":
                problem += f' If it is a percentage, name the column "{column.header} (%)".'
            raise self.error(int(row), problem)
        return values

    def whole_numbers(self, column: Column) -> IntArray:
        """Ages or years. A plus group may be written as 10+."""
        for row, cell in enumerate(column.cells):
            if not re.fullmatch(r"\d{1,9}(\.0*)?\+?", cell):
                raise self.error(row, f'{column.header} is "{cell}". Give a whole number.')
        return np.array([int(float(cell.rstrip("+"))) for cell in column.cells], dtype=np.int64)


def read_table(path: Path) -> Table:
    try:
        reader = csv.reader(io.StringIO(read_text(path)))
        rows = {n: row for n, row in enumerate(reader, 1) if any(cell.strip() for cell in row)}
    except csv.Error as error:
        raise InputError(f"{path}: not a table ({error}). Save it as CSV.") from None
    if len(rows) < 2:
        raise InputError(f"{path}: the table needs a header and at least one row.")
    headers = rows.pop(min(rows))
    for number, row in rows.items():
        if len(row) != len(headers):
            raise InputError(
                f"{path}, row {number}: {len(row)} cells under {len(headers)} headers. "
                "Give every row one cell for each header."
            )
    cells = zip(*rows.values(), strict=True)
    columns = (Column.of(*pair) for pair in zip(headers, cells, strict=True))
    return Table(str(path), tuple(columns), tuple(rows))


def table_of(source: str, columns: Mapping[str, Sequence[object]]) -> Table:
    """A table from columns typed into an experiment, or given in Python."""
    lengths = {name: len(cells) for name, cells in columns.items()}
    if len(set(lengths.values())) != 1 or not any(lengths.values()):
        raise InputError(f"{source}: give every column the same number of values, not {lengths}.")
    built = [Column.of(name, [str(cell) for cell in cells]) for name, cells in columns.items()]
    return Table(source, tuple(built), tuple(range(1, len(built[0].cells) + 1)))
