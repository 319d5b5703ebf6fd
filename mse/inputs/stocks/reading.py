"""From `[stock]` settings to a `Stock`, whatever holds it."""

import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np

from mse.errors import InputError, located, warn
from mse.inputs.schema.stock import StockSettings
from mse.inputs.stocks import formats
from mse.inputs.stocks.at_age import stock_from_life_history, stock_from_tables
from mse.inputs.tables import read_table, table_of
from mse.inputs.text import read_bytes
from mse.population.stock import AtAge, Stock


def load_stock(settings: StockSettings, at_age: AtAge | None = None) -> Stock:
    """`at_age`, with weights in kg, is the biology of a stock that is given by its `ages`."""
    stock = _from_file(settings.file, settings) if settings.file else _from_tables(settings, at_age)
    if settings.reference_years is None:
        return stock
    with located("[stock]"):
        return stock.averaged_over(*settings.reference_years)


def _from_file(path: Path, settings: StockSettings) -> Stock:
    head = b"" if path.is_dir() else read_bytes(path)[:4096]
    for module in pkgutil.iter_modules(formats.__path__):
        reader = import_module(f"{formats.__name__}.{module.name}")
        if reader.recognises(path, head):
            return reader.read(path, settings)
    raise InputError(
        f"{path}: not the output of an assessment program that fishery-mse reads. If it is a "
        'table at age, give it as at_age = "...".'
    )


def _from_tables(settings: StockSettings, built: AtAge | None) -> Stock:
    at_age = settings.at_age
    if settings.spawn_time is None:
        warn("[stock] has no spawn_time, so fish are taken to spawn at the start of the year.")
    if settings.ages is not None:
        assert built is not None
        return stock_from_life_history(
            np.arange(settings.ages[0], settings.ages[1] + 1),
            built,
            read_table(settings.fishing_mortality) if settings.fishing_mortality else None,
            read_table(settings.numbers) if settings.numbers else None,
            settings.numbers_unit,
        )
    assert at_age is not None
    return stock_from_tables(
        table_of("[stock.at_age]", at_age) if isinstance(at_age, dict) else read_table(at_age),
        read_table(settings.fishing_mortality) if settings.fishing_mortality else None,
        read_table(settings.numbers) if settings.numbers else None,
        spawn_time=settings.spawn_time or 0.0,
        plus_group=settings.plus_group,
        weight_unit=settings.weight_unit,
        numbers_unit=settings.numbers_unit,
    )
