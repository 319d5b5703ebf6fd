"""The worked table of a lecture on spawning per recruit."""

from collections.abc import Iterator

import numpy as np

from mse.population.analysis import per_recruit_curves
from mse.population.dynamics import spawning_output_by_age, survivorship
from mse.population.measures import ssb
from mse.population.stock import AtAge
from mse.verification.figure import Figure, worst_row

SOURCE = "Lecture on spawning per recruit: the worked table"


def figures() -> Iterator[Figure]:
    # The lecture subtracts annual fractions of 0.2 and 0.3, and counts fish after the deaths.
    natural, total = -np.log(1 - 0.2), -np.log(1 - 0.2 - 0.3)
    f = total - natural
    at_age = AtAge.of(
        natural_mortality=natural,
        selectivity=[0, 1, 1, 1, 1],
        maturity=[0, 0, 0.5, 1, 1],
        weight=[0.1, 0.5, 1, 1.5, 2],
        spawn_time=1.0,
        plus_group=False,
    )
    ages = [f"age {age}" for age in range(1, 6)]
    for name, rate, numbers, biomass in (
        ("Fished", f, "800 400 200 100 50", "0 0 100 150 100"),
        ("Unfished", 0.0, "800 640 512 410 328", "0 0 256 614 655"),
    ):
        alive = 1000 * survivorship(at_age, rate)
        counted = spawning_output_by_age(at_age, rate, alive, np.ones_like(alive))
        yield worst_row(f"{name} numbers", ages, numbers.split(), counted)
        yield worst_row(f"{name} SSB", ages, biomass.split(), counted * ssb(at_age))
    curves = per_recruit_curves(at_age, [f, 0.0], ssb(at_age))
    yield Figure("SSB per recruit, fished", "0.35", curves.output[0].item())
    yield Figure("SSB per recruit, unfished", "1.53", curves.output[1].item())
    yield Figure("SPR, %", "23", 100 * curves.spr[0].item())
