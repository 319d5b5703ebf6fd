"""`mse status`."""

import typer

from mse.cli.shared import RunFolder


def status(folder: RunFolder) -> None:
    """Show what of a run is done, missing or damaged, and the command to run next."""
    from mse.execution.status import describe_status
    from mse.execution.store import Store

    for line in describe_status(Store.open(folder)):
        typer.echo(line)
