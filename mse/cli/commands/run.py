"""`mse run`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from mse.cli.shared import ExperimentFile, Replicates, Seed, Workers, console
from mse.errors import InputWarning


def run(
    experiment: ExperimentFile,
    out: Annotated[
        Path | None, typer.Option(help="The folder for the result. By default results/NAME.")
    ] = None,
    replicates: Replicates = None,
    workers: Workers = None,
    seed: Seed = None,
) -> None:
    """Run an experiment, print its answers, and write its result and report."""
    from mse.api import running
    from mse.report.terminal import print_summary

    out = out or Path("results") / experiment.stem
    warnings.simplefilter("ignore", InputWarning)  # the summary ends with them
    result = running.run(
        experiment, out=out, replicates=replicates, workers=workers, seed=seed, progress=True
    )
    print_summary(result, console())
    typer.echo(f"Open {out / 'report.html'}; result.nc and summary.csv are beside it.")
