"""The closed loop against EqSim, catch control against F control, workers, and the example."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import mse
from benchmarks.tools import (
    ROOT,
    SHARED,
    against,
    command_usage,
    cpu_seconds,
    r_can_load,
    r_seconds,
)

SAITHE = SHARED / "experiments" / "saithe_eqsim.toml"
SEATROUT = ROOT / "experiments" / "seatrout.toml"
ROUNDS = 5


def nanoseconds_per_step(experiment: mse.Experiment, added: int = 20_000) -> float:
    """CPU per added replicate, year and procedure, through the public call on one worker."""

    def seconds(replicates: int) -> float:
        return cpu_seconds(lambda: mse.run(experiment, replicates=replicates, workers=1), 1)

    procedures = sum(len(each.variants()) for each in experiment.procedure)
    steps = added * experiment.projection.years * procedures
    return 1e9 * (seconds(4_000 + added) - seconds(4_000)) / steps


def bare_nanoseconds(ages: int = 8, errors: int = 2, procedures: int = 20) -> float:
    """One exponential an age, and the year's lognormal errors shared among the procedures."""
    generator, out = np.random.default_rng(1), np.empty(4_000)
    rates = -generator.random(len(out))
    exponential, normal = (
        1e9 * cpu_seconds(lambda work=work: [work() for _ in range(2_000)]) / (2_000 * len(out))
        for work in (lambda: np.exp(rates, out=out), lambda: generator.standard_normal(out=out))
    )
    return ages * exponential + errors * (normal + exponential) / procedures


def with_control(experiment: mse.Experiment, control: str) -> mse.Experiment:
    given = experiment.as_given()
    procedures = [{**each, "control": control} for each in given["procedure"]]
    return mse.Experiment(**{**given, "procedure": procedures})


def eqsim_nanoseconds() -> float:
    small, large = (r_seconds("eqsim.R", replicates, 200, 20) for replicates in (100, 400))
    return 1e9 * (large - small) / (300 * 200 * 20)


def costs_in_turn(saithe: mse.Experiment) -> dict[str, np.ndarray]:
    """A shared machine's speed drifts, so each cost is taken beside the others, several times."""
    timers = {
        "by catch": partial(nanoseconds_per_step, with_control(saithe, "catch")),
        "ours": partial(nanoseconds_per_step, saithe),
        **({"EqSim": eqsim_nanoseconds} if r_can_load("msy") else {}),
        "floor": bare_nanoseconds,
    }
    mse.run(with_control(saithe, "catch"), replicates=10, workers=1)  # loads the libraries
    rounds = [[timer() for timer in timers.values()] for _ in range(ROUNDS)]
    return dict(zip(timers, np.transpose(rounds), strict=True))


def measure() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folders = (Path(scratch) / str(number) for number in range(9))
        command_usage("run", SEATROUT, "--replicates", 10, "--out", next(folders))  # compiles
        example = command_usage("run", SEATROUT, "--out", next(folders))
        yield against("Seatrout example, seconds", example.wall_seconds, at_most=10)
        yield against("Seatrout example, MB a process", example.peak_megabytes, at_most=500)
        if not SAITHE.exists():
            yield "The saithe experiment is absent: it needs ../shared."
            return
        costs = costs_in_turn(mse.read_experiment(SAITHE))
        ours, floor = np.median(costs["ours"]), np.median(costs["floor"])
        yield f"Saithe: {ours:.1f} ns per replicate, year and procedure"
        if "EqSim" in costs:
            ratios, theirs = costs["EqSim"] / costs["ours"], np.median(costs["EqSim"])
            what = f"EqSim takes {theirs:,.0f} ns; times ours ({min(ratios):.0f}-{max(ratios):.0f})"
            yield against(what, np.median(ratios), at_least=200)
        else:
            yield "EqSim is absent: R cannot load the package msy."
        yield f"The floor: {floor:.1f} ns for numpy's exponentials and normals alone"
        by_catch = np.median(costs["by catch"] / costs["ours"])
        yield against("Catch control over F control", by_catch, at_most=4)

        replicates = round(60e9 / (ours * 200 * 20), -4)
        one, two = (
            command_usage(
                "run",
                SAITHE,
                "--replicates",
                int(replicates),
                "--workers",
                n,
                "--out",
                next(folders),
            ).wall_seconds
            for n in (1, 2)
        )
        yield against(f"Two workers against one ({one:.0f} s)", one / two, at_least=1.7)
