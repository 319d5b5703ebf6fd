"""A stock from a table at age, with optional tables of F and numbers by year and age."""

import re
from typing import NamedTuple

import numpy as np

from mse.arrays import FloatArray, IntArray
from mse.errors import InputError, suggestion, warn
from mse.inputs.tables import Table
from mse.population.stock import AtAge, History, Stock, Units
from mse.uncertainty.parameters import POSITIVE, Parameter
from mse.units import CENTIMETRES, GRAMS, total_unit

_AMOUNT, _SHARE = Parameter(at_least=0), Parameter(at_least=0, at_most=1)
COLUMNS = {
    "natural_mortality": POSITIVE,
    "maturity": _SHARE,
    "stock_weight": _AMOUNT,
    "selectivity": _AMOUNT,
    "catch_weight": _AMOUNT,
    "proportion_female": _SHARE,
    "male_maturity": _SHARE,
    "landed_fraction": _SHARE,
    "landings_weight": _AMOUNT,
    "reproductive_output": _AMOUNT,
    "batch_fecundity": _AMOUNT,
    "length": _AMOUNT,
    "length_cv": Parameter(at_least=0, at_most=1),
}
_REQUIRED = ("natural_mortality", "maturity", "stock_weight")
_OTHER_NAMES = {"stock_weight": ("weight",)}
_WEIGHTS = ("stock_weight", "catch_weight", "landings_weight")
_DEFAULT_REFERENCE_YEARS = 3


class YearsByAge(NamedTuple):
    years: IntArray
    values: FloatArray
    """Shaped (year, age, 1)."""


def stock_from_tables(
    table: Table,
    fishing_mortality: Table | None = None,
    numbers: Table | None = None,
    *,
    spawn_time: float = 0.0,
    plus_group: bool = True,
    weight_unit: str | None = None,
    numbers_unit: str | None = None,
) -> Stock:
    ages = _consecutive(table, "age")
    if len(ages) < 2:
        raise InputError(f"{table.source}: give at least two ages.")
    columns, weight_unit = _columns(table, weight_unit)
    has_selectivity = "selectivity" in columns
    if not has_selectivity and fishing_mortality is None:
        table.column("selectivity")
    if has_selectivity and not columns["selectivity"].any():
        raise InputError(f"{table.source}: selectivity is zero at every age. Give the fishery's.")
    columns.setdefault("selectivity", np.ones(len(ages)))
    at_age = AtAge.of(**columns, spawn_time=spawn_time, plus_group=plus_group)

    history = None
    if fishing_mortality is not None:
        history = _history(at_age, ages, table.source, fishing_mortality, numbers)
    stock = Stock(ages, at_age, history, _units(weight_unit, numbers_unit))
    if has_selectivity or history is None:
        return stock
    first, last = history.years[-_DEFAULT_REFERENCE_YEARS:][[0, -1]]
    return stock.averaged_over(int(first), int(last))


def stock_from_life_history(
    ages: IntArray,
    at_age: AtAge,
    fishing_mortality: Table | None,
    numbers: Table | None,
    numbers_unit: str | None,
) -> Stock:
    """`at_age` has weights in kg."""
    history = None
    if fishing_mortality is not None:
        history = _history(at_age, ages, "[stock]", fishing_mortality, numbers)
    return Stock(ages, at_age, history, _units("kg", numbers_unit))


def _columns(table: Table, weight_unit: str | None) -> tuple[dict[str, FloatArray], str | None]:
    """Values under the names of `AtAge`, and the unit that the weights share."""
    values, used = {}, {table.column("age")}
    for name, bounds in COLUMNS.items():
        names = (name, *_OTHER_NAMES.get(name, ()))
        column = table.column(*names) if name in _REQUIRED else table.find(*names)
        if column is None:
            continue
        used.add(column)
        values[name] = table.numbers(column, bounds)
        if name in _WEIGHTS and column.unit in GRAMS:
            weight_unit = weight_unit or column.unit
            values[name] *= GRAMS[column.unit] / GRAMS[weight_unit]
        if name == "length":
            if column.unit not in CENTIMETRES:
                raise InputError(f'{table.source}: give the unit of length, as in "length (cm)".')
            values[name] *= CENTIMETRES[column.unit]
    for column in table.columns:
        if column not in used:
            hint = suggestion(column.name, COLUMNS)
            warn(f'{table.source}: the column "{column.header}" is not used. {hint}')

    values["weight"] = values.pop("stock_weight")
    caught = values.setdefault("catch_weight", values["weight"])
    landed = values.get("landings_weight", caught) * values.pop("landed_fraction", 1.0)
    for row in np.flatnonzero(landed > caught * 1.01)[:1]:
        raise table.error(
            int(row),
            "landed_fraction x landings_weight exceeds catch_weight, the mean weight of every "
            "fish killed. Check the three columns.",
        )
    values["landings_weight"] = np.minimum(landed, caught)
    return values, weight_unit


def _units(weight_unit: str | None, numbers_unit: str | None) -> Units:
    numbers = numbers_unit or Units.numbers
    biomass = total_unit(weight_unit or "weight unit", numbers)
    return Units(
        numbers=numbers,
        biomass=biomass,
        catch=biomass,
        batch=total_unit("eggs", numbers),
        grams_per_weight=GRAMS[weight_unit] if weight_unit else None,
    )


def _consecutive(table: Table, name: str) -> IntArray:
    values = table.whole_numbers(table.column(name))
    for row in np.flatnonzero(np.diff(values) != 1)[:1]:
        raise table.error(
            int(row) + 1,
            f"{name} {values[row + 1]} follows {values[row]}. Give each {name} once, in order.",
        )
    return values


def _history(
    at_age: AtAge, ages: IntArray, source: str, f_table: Table, numbers_table: Table | None
) -> History:
    if len(f_table.columns) == 2:
        years = _consecutive(f_table, "year")
        column = f_table.column("fishing_mortality", "f")
        f = f_table.numbers(column, _AMOUNT)[:, None, None] * at_age.selectivity
    else:
        years, f = _years_by_age(f_table, ages, source)
    numbers = None
    if numbers_table is not None:
        numbered_years, numbers = _years_by_age(numbers_table, ages, source)
        if numbered_years[0] != years[0] or len(numbered_years) - len(years) not in (0, 1):
            raise InputError(
                f"{numbers_table.source} has years {numbered_years[0]}-{numbered_years[-1]}, but "
                f"{f_table.source} has {years[0]}-{years[-1]}. Give numbers for the same years, "
                "or for one more at the end."
            )
    return History(years, f, (at_age,) * len(years), numbers)


def _years_by_age(table: Table, ages: IntArray, source: str) -> YearsByAge:
    """A table with a year column, and a column for each age: 3, age3 or 10+."""
    years = _consecutive(table, "year")
    named = [(re.fullmatch(r"[a-z_]*(\d+)\+?", column.name), column) for column in table.columns]
    by_age = sorted(((int(age[1]), column) for age, column in named if age), key=lambda x: x[0])
    found = [age for age, _ in by_age]
    if found != list(ages):
        raise InputError(
            f"{table.source} has columns for ages {', '.join(map(str, found)) or 'none'}, but "
            f"{source} has ages {ages[0]}-{ages[-1]}. Give one column for each of those ages."
        )
    values = np.array([table.numbers(column, _AMOUNT) for _, column in by_age])
    return YearsByAge(years, np.ascontiguousarray(values.T[:, :, None]))
