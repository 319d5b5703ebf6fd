"""The individual-based model against its own random numbers, and against the quadrature."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import psutil

from benchmarks.tools import ROOT, against, cpu_seconds
from mse.api.running import load_study
from mse.biology.eggs import Eggs, Females
from mse.biology.individuals import simulate_year, simulated_eggs

FISH = 1_000_000


def spawning_all_year(eggs: Eggs) -> Eggs:
    """The costliest case: no day and no age can be skipped."""
    table = eggs.models.spawning
    model = replace(table.model, first_age=0, first_day=1, last_day=365)
    return replace(eggs, models=replace(eggs.models, spawning=replace(table, model=model)))


def draw_daily_numbers() -> None:
    generator, numbers = np.random.default_rng(1), np.empty(FISH)
    for _ in range(365):
        generator.random(out=numbers)


def measure() -> Iterator[str]:
    eggs = load_study(ROOT / "experiments" / "seatrout.toml").plan.model.best_estimate.eggs
    all_year, each_age = spawning_all_year(eggs), -(-FISH // len(eggs.ages))
    simulated_eggs(eggs, 1)  # compiles
    drawing = cpu_seconds(draw_daily_numbers)
    seconds = cpu_seconds(lambda: simulated_eggs(all_year, each_age))
    what = f"A million fish spawning all year ({seconds:.1f} s) over their daily random numbers"
    yield against(what, seconds / drawing, at_most=5)

    before = psutil.Process().memory_info().rss
    tracemalloc.start()
    year = simulate_year(eggs, each_age)
    peak = before + tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield against("A million fish with a record of each, MB", peak / 1e6, at_most=1000)

    ones = np.ones((len(eggs.ages), 1))
    quadrature = eggs.per_year(Females(ones, ones, ones, None))[1:, 0]
    gap = np.abs(year.eggs[1:].mean(axis=1) / quadrature - 1).max()
    yield against("Largest gap from the quadrature at any age, %", 100 * gap, at_most=0.5)
