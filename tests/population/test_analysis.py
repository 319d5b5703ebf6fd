"""Against sums written out by hand, and against closed forms."""

import numpy as np
import pytest

from mse.population import analysis
from mse.population.stock import AtAge
from tests.support import COLUMNS, SPAWN_TIME

AGES = np.arange(2, 8)
EGGS = np.array([0.0, 1.0, 4.0, 9.0, 15.0, 20.0])
F = 0.3


def stock(extra_ages=0, plus_group=True):
    """The test stock, optionally with its last age repeated."""
    columns = {name: np.pad(values, (0, extra_ages), "edge") for name, values in COLUMNS.items()}
    columns["weight"] = columns.pop("stock_weight")
    return AtAge.of(**columns, spawn_time=SPAWN_TIME, plus_group=plus_group)


def written_out(extra_ages):
    """Ages, eggs, survivors and spawners, with no plus group."""
    at_age = stock(extra_ages)
    z = (at_age.natural_mortality + F * at_age.selectivity)[:, 0]
    alive = np.exp(z - np.cumsum(z))
    eggs = np.pad(EGGS, (0, extra_ages), "edge")
    return 2 + np.arange(len(z)), eggs, alive, alive * np.exp(-SPAWN_TIME * z)


@pytest.mark.parametrize(("plus_group", "extra_ages"), [(False, 0), (True, 200)])
def test_a_plus_group_gives_what_writing_out_every_age_gives(plus_group, extra_ages):
    at_age, output = stock(plus_group=plus_group), EGGS[:, None]
    ages, eggs, alive, spawners = written_out(extra_ages)
    laid = spawners * eggs
    value = [laid[age:].sum() / alive[age] for age in range(6)]
    shares = np.append(laid[:5], laid[5:].sum()) / laid.sum()
    long = stock(extra_ages)
    mothers = spawners * (long.proportion_female * long.maturity)[:, 0]

    np.testing.assert_allclose(analysis.reproductive_value(at_age, F, output)[:, 0], value)
    np.testing.assert_allclose(analysis.output_shares(at_age, F, output)[:, 0], shares)
    generation = analysis.generation_time(at_age, AGES, F, output)
    assert generation == pytest.approx(np.average(ages, weights=laid))
    mean_age = analysis.mean_spawner_age(at_age, AGES, F)
    assert mean_age == pytest.approx(np.average(ages, weights=mothers))


def test_shares_of_given_numbers_ignore_the_equilibrium():
    at_age = stock().changed(spawn_time=0.0, fishing_before_spawning=0.0)
    shares = analysis.output_shares(at_age, F, EGGS[:, None], np.ones((6, 1)))
    np.testing.assert_allclose(shares[:, 0], EGGS / EGGS.sum())


def test_knife_edge_curves_follow_beverton_and_holt():
    m, ages, f = 0.2, np.arange(1, 9), np.array([0.0, 0.1, 0.5])
    at_age = AtAge.of(natural_mortality=m, selectivity=np.ones(8), maturity=1.0, weight=1.0)
    edges = [analysis.knife_edge(ages, first) for first in (1, 4)]
    curves = analysis.selectivity_map(at_age, edges, f, at_age.weight)
    for row, unfished_years in enumerate((0, 3)):
        reach = np.exp(-m * unfished_years)
        np.testing.assert_allclose(curves.landings[row, :, 0], reach * f / (f + m))
        spr = 1 - reach + reach * np.expm1(-m) / np.expm1(-m - f)
        np.testing.assert_allclose(curves.spr[row, :, 0], spr)


def test_selectivity_slides_without_changing_shape():
    dome = np.array([[0.0], [0.4], [0.8], [0.6], [0.4], [0.2]])
    assert analysis.age_at_half_selection(dome, AGES) == pytest.approx(3)
    assert analysis.age_at_half_selection(np.ones((6, 1)), AGES) == pytest.approx(1.5)
    for half_age, expected in {
        3: dome[:, 0],
        5: [0, 0, 0, 0.4, 0.8, 0.6],
        1.5: [0.6, 0.7, 0.5, 0.3, 0.2, 0.2],
    }.items():
        np.testing.assert_allclose(
            analysis.shifted_selectivity(dome, AGES, half_age)[:, 0], expected
        )


def test_a_replicate_does_not_depend_on_its_neighbours():
    generator = np.random.default_rng(1)
    selectivity, output = generator.random((2, 6, 37))

    def results(columns):
        chosen = analysis.shifted_selectivity(selectivity[:, columns], AGES, 3.3)
        at_age, eggs = stock().changed(selectivity=chosen), output[:, columns].copy()
        return np.vstack(
            [
                analysis.reproductive_value(at_age, F, eggs),
                analysis.generation_time(at_age, AGES, F, eggs),
                *analysis.per_recruit_curves(at_age, [0.1, 0.4], eggs),
            ]
        )

    np.testing.assert_array_equal(results(slice(None))[:, 20:21], results(slice(20, 21)))
