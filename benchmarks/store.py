"""How a run's memory and time grow with its replicates, and what the block store costs."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.tools import ROOT, SHARED, against, command_usage
from mse.api.running import load_study
from mse.execution.claiming import claim
from mse.risk.plan import BLOCK_SIZE

RED_SNAPPER = SHARED / "experiments" / "red_snapper_bam.toml"
SEATROUT = ROOT / "experiments" / "seatrout.toml"
CLUSTER = ROOT / "experiments" / "seatrout_cluster.toml"


def store_seconds(experiment: Path, replicates: int, folder: Path) -> float:
    """Wall time in the store alone. One block without paths stands in for all the others."""
    study = load_study(experiment, replicates)
    plan = study.plan
    with_paths = -(-plan.keep_replicates // plan.block_size)
    tallies = [plan.simulate(plan.span(block)) for block in range(with_paths + 1)]
    started = time.perf_counter()
    store = claim(folder, study)
    for block in store.gaps().blocks:
        store.write(block, tallies[min(block, with_paths)])
    store.merge()
    return time.perf_counter() - started


def costs_of_a_block(folder: Path, blocks: int = 1_000) -> str:
    """The figures from which docs/clusters.md works out a very large run."""
    study = load_study(CLUSTER, blocks * BLOCK_SIZE)
    plan, store = study.plan, claim(folder, study)
    store.write(0, plan.simulate(plan.span(0)))
    started = time.process_time()
    tallies = [plan.simulate(plan.span(block)) for block in range(1, 6)]
    running = (time.process_time() - started) / len(tallies)
    for block in range(1, blocks):
        store.write(block, tallies[0])
    kilobytes = store.path(1).stat().st_size / 1e3
    started = time.perf_counter()
    store.merge()
    merging = (time.perf_counter() - started) / blocks
    return f"{running:.2f} s to run, {kilobytes:.0f} kB, {1e3 * merging:.2f} ms to merge and delete"


def measure() -> Iterator[str]:
    experiment = RED_SNAPPER if RED_SNAPPER.exists() else SEATROUT
    yield f"On {experiment.name}, with one worker:"
    with tempfile.TemporaryDirectory() as scratch:
        folders = (Path(scratch) / str(number) for number in range(9))
        _, small, large = (  # the first run compiles
            command_usage(
                "run", experiment, "--replicates", count, "--workers", 1, "--out", next(folders)
            )
            for count in (10, 30_000, 300_000)
        )
        yield against(
            f"Memory, 300,000 over 30,000 replicates ({small.peak_megabytes:.0f} MB)",
            large.peak_megabytes / small.peak_megabytes,
            at_most=1.3,
        )
        yield against(
            f"Time, 300,000 over 30,000 replicates ({small.wall_seconds:.1f} s)",
            large.wall_seconds / small.wall_seconds,
            at_most=11,
        )
        for count, usage in ((30_000, small), (300_000, large)):
            share = store_seconds(experiment, count, next(folders)) / usage.wall_seconds
            yield against(f"The store, % of a run of {count:,}", 100 * share, at_most=10)
        yield f"A block of {CLUSTER.name}: {costs_of_a_block(next(folders))}"
