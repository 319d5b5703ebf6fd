"""`mse slurm`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from mse.cli.shared import ExperimentFile, Overwrite, Replicates, Seed


def slurm(
    experiment: ExperimentFile,
    out: Annotated[Path, Option(help="The run's folder, on a disk that every node sees.")],
    tasks: Annotated[int, Option(help="How many array tasks. mse check suggests a number.")],
    submit: Annotated[bool, Option("--submit", help="Submit the scripts as well.")] = False,
    partition: Annotated[str | None, Option(help="The partition to run in.")] = None,
    account: Annotated[str | None, Option(help="The account to charge.")] = None,
    time: Annotated[str | None, Option(help="Each job's time limit, such as 2:00:00.")] = None,
    memory: Annotated[str | None, Option(help="Each job's memory, such as 4G.")] = None,
    cpus: Annotated[int, Option(help="CPUs for each task, with a worker on each.")] = 1,
    max_running: Annotated[int | None, Option(help="The most tasks to run at once.")] = None,
    setup: Annotated[
        list[str] | None, Option(help='A line of shell to run first, such as "module load python".')
    ] = None,
    sbatch_option: Annotated[
        list[str] | None, Option(help="Any other option of sbatch, such as --qos=long.")
    ] = None,
    replicates: Replicates = None,
    seed: Seed = None,
    overwrite: Overwrite = False,
) -> None:
    """Write Slurm scripts for what is missing of a run: an array, and a merge that waits for it."""
    from mse.api.running import load_study
    from mse.execution.slurm.request import Request
    from mse.execution.slurm.submission import prepare_jobs

    request = Request(
        tasks=tasks,
        cpus=cpus,
        partition=partition,
        account=account,
        time=time,
        memory=memory,
        max_running=max_running,
        setup=tuple(setup or ()),
        sbatch_option=tuple(sbatch_option or ()),
    )
    study = load_study(experiment, replicates, seed)
    for line in prepare_jobs(study, out, request, submit=submit, overwrite=overwrite):
        typer.echo(line)
