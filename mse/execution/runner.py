"""Running a plan's blocks on joblib."""

from collections.abc import Callable

from joblib import Parallel, cpu_count, delayed

from mse.errors import InputError
from mse.risk.plan import Plan
from mse.risk.tally import Tally

Progress = Callable[[int, int], None]
"""Told the replicates done so far, and their total."""


def run_blocks(plan: Plan, workers: int | None = None, progress: Progress | None = None) -> Tally:
    """Every block, added up in order so that the sums do not depend on the workers."""
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}, but must be at least 1.")
    jobs = min(workers or cpu_count(), plan.blocks)
    tasks = (delayed(plan.simulate)(plan.span(block)) for block in range(plan.blocks))
    total: Tally | None = None
    for tally in Parallel(n_jobs=jobs, return_as="generator", max_nbytes=None)(tasks):
        if total is None:
            total = tally
        else:
            total.extend(tally)
        if progress is not None:
            progress(total.replicates, plan.replicates)
    assert total is not None
    return total
