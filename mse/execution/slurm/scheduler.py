"""Slurm's own commands. `sacct` is never used, since accounting may be off."""

import os
import re
import subprocess
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from mse.execution.slurm.jobs import job_name
from mse.execution.slurm.request import DEFAULT_ARRAY_SIZE

# A variable in the environment overrides a script's directive. Most are named after the option.
_VARIABLES = {"array": "ARRAY_INX", "mem": "MEM_PER_NODE", "time": "TIMELIMIT"}


class SlurmError(OSError):
    """A Slurm command is absent or has failed."""


class Queue(NamedTuple):
    """A folder's jobs that are waiting or running."""

    tasks: frozenset[int] = frozenset()
    arrays: frozenset[str] = frozenset()
    merges: frozenset[str] = frozenset()

    @property
    def jobs(self) -> list[str]:
        return sorted(self.arrays | self.merges)


def queue_of(folder: Path) -> Queue:
    name = job_name(folder)
    # One line a task, in hidden partitions too. SQUEUE_ variables would filter them.
    listing = _ask(
        ["squeue", "--noheader", "--all", "--array", f"--name={name}", "--format=%F %K %T"],
        without=[variable for variable in os.environ if variable.startswith("SQUEUE_")],
    )
    rows = [line.split() for line in listing.splitlines() if line.strip()]
    # A job that is COMPLETING has ended: only its node is still being cleared.
    live = [(job, index) for job, index, state in rows if state != "COMPLETING"]
    return Queue(
        tasks=frozenset(int(index) for _, index in live if index.isdigit()),
        arrays=frozenset(job for job, index in live if index.isdigit()),
        merges=frozenset(job for job, index in live if not index.isdigit()),
    )


def largest_array() -> int:
    """The most tasks that this cluster allows in one array."""
    settings = _ask(["scontrol", "show", "config"])
    limits = re.findall(r"(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)", settings)
    most = min(map(int, limits), default=DEFAULT_ARRAY_SIZE)
    if not most:
        raise SlurmError("this cluster has job arrays switched off. Use mse run inside one job")
    return most


def submit(script: Path, after: Collection[str] = ()) -> str:
    """Gives the job's number. It starts when those it is `after` have ended, however they end.

    `afterok` would leave it in the queue for ever once one task had failed.
    """
    options = re.findall(r"^#SBATCH --([a-z-]+)", script.read_text("utf-8"), re.MULTILINE)
    overriding = [f"SBATCH_{_VARIABLES.get(each, each.upper())}" for each in options]
    dependency = [f"--dependency=afterany:{':'.join(sorted(after))}"] if after else []
    answer = _ask(
        ["sbatch", "--parsable", *dependency, str(script.resolve())],
        without=[*(each.replace("-", "_") for each in overriding), "SBATCH_ARRAY_INX"],
    )
    return answer.split()[-1].partition(";")[0]


def cancel(jobs: Collection[str]) -> None:
    _ask(["scancel", *sorted(jobs)])


def _ask(command: list[str], without: Collection[str] = ()) -> str:
    environment = {name: value for name, value in os.environ.items() if name not in without}
    try:
        answer = subprocess.run(
            command, capture_output=True, text=True, errors="replace", env=environment, check=False
        )
    except FileNotFoundError:
        raise SlurmError(f"{command[0]} was not found. Run this on a login node") from None
    if answer.returncode:
        raise SlurmError(f"{command[0]} failed: {' '.join(answer.stderr.split())}")
    return answer.stdout
