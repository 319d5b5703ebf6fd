"""`mse task`, which the scripts of `mse slurm` call. It is not for typing, and not public."""

from typing import Annotated

import typer

from mse.cli.shared import RunFolder, resumable

HIDDEN = True


def task(
    folder: RunFolder,
    task: Annotated[int, typer.Option(min=0, help="Which task this is, from 0.")],
    tasks: Annotated[int, typer.Option(min=1, help="How many share the blocks.")],
    blocks: Annotated[tuple[int, int], typer.Option(help="The first, and one past the last.")],
    workers: Annotated[int, typer.Option(help="Processes to use.")] = 1,
) -> None:
    """Run one array task's share of the blocks."""
    with resumable(folder):
        from mse.api.cluster import run_task
        from mse.execution.slurm.jobs import Split

        run_task(folder, Split(*blocks, tasks).blocks_of(task), workers)
