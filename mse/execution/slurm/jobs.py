"""The record of a folder's Slurm jobs, and which blocks each task takes."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from mse.execution.manifest import Record
from mse.execution.slurm.request import Request
from mse.execution.store import Store

SLURM = "mse-slurm"
RECORD = f"{SLURM}/jobs.json"
FROZEN = f"{SLURM}/experiment.toml"
LOGS = f"{SLURM}/logs"


@dataclass(frozen=True)
class Split:
    """Blocks `first` to `stop - 1`, shared out in even runs. Task 0 mends any earlier one."""

    first: int
    stop: int
    tasks: int

    def blocks_of(self, task: int) -> range:
        return range(self._start(task) if task else 0, self._start(task + 1))

    def tasks_of(self, blocks: Iterable[int]) -> list[int]:
        count = self.stop - self.first
        return sorted({max(block - self.first, 0) * self.tasks // count for block in blocks})

    def _start(self, task: int) -> int:
        return self.first - (-task * (self.stop - self.first) // self.tasks)


class Jobs(Record):
    fingerprint: str
    replicates: int
    request: Request
    split: Split
    submitted: bool

    @classmethod
    def of(cls, store: Store) -> "Jobs | None":
        """None unless the scripts in the folder were written for the run that it now holds."""
        jobs, run = cls.read(store.folder / RECORD), store.manifest
        if jobs and (jobs.fingerprint, jobs.replicates) == (run.fingerprint, run.replicates):
            return jobs
        return None


def job_name(folder: Path) -> str:
    """Jobs are found by name, since their numbers are lost if sbatch's answer is, and recur."""
    folder = folder.resolve()
    readable = re.sub(r"[^A-Za-z0-9_.]+", "-", folder.name)[:24]
    return f"mse-{readable}-{hashlib.sha256(bytes(folder)).hexdigest()[:8]}"


def was_submitted(folder: Path) -> bool:
    """By `--submit`, or by hand, which shows once a task has begun its log."""
    jobs = Jobs.read(folder / RECORD)
    return (jobs is not None and jobs.submitted) or any((folder / LOGS).glob("*.log"))


def remove_empty_logs(folder: Path) -> None:
    """A task that succeeds prints nothing."""
    for log in (folder / LOGS).glob("task-*.log"):
        if log.is_file() and not log.stat().st_size:
            log.unlink(missing_ok=True)
