"""`mse check`."""

import typer

from mse.cli.shared import ExperimentFile, Replicates


def check(experiment: ExperimentFile, replicates: Replicates = None) -> None:
    """Validate an experiment, and say what will run and what it will cost."""
    from mse.api.running import load_study
    from mse.execution.cost import estimate_cost
    from mse.execution.description import describe

    study = load_study(experiment, replicates)
    for line in describe(study, estimate_cost(study)):
        typer.echo(line)
