"""`mse init`."""

from pathlib import Path
from typing import Annotated

import typer

from mse.cli import stock_options as options


def init(
    stock: options.StockPath,
    out: Annotated[
        Path | None, typer.Option(help="The TOML file or its folder. By default, this folder.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an existing file.")
    ] = False,
    name: options.Name = None,
    fishing_mortality: options.FishingMortality = None,
    numbers: options.Numbers = None,
    spawn_time: options.SpawnTime = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Write a commented experiment that runs at once on a stock."""
    from mse.api.stocks import init_experiment

    path = init_experiment(
        stock,
        out,
        overwrite=overwrite,
        name=name,
        fishing_mortality=fishing_mortality,
        numbers=numbers,
        spawn_time=spawn_time,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    shown = f'"{path}"' if " " in str(path) else path
    typer.echo(f"Wrote {path}\nCheck its lines marked ASSUMPTION. Run it with: mse run {shown}")
