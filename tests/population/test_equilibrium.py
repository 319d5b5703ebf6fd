import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from mse.population.dynamics import advance, fishing_mortality_for, per_recruit, survivorship
from mse.population.reference_points import f_at_spr
from mse.population.stock import AtAge
from tests import reference
from tests.support import STEADY, paths, plan, stock

CURVES = [
    STEADY,
    {**STEADY, "model": "ricker", "estimates": {"steepness": 0.9, "unfished_recruits": 1000}},
    {"model": "hockey_stick", "estimates": {"slope": 4, "breakpoint": 250}, "sigma": 0},
    {"model": "mean", "estimates": {"unfished_recruits": 1000}, "sigma": 0},
]


def truth(**tables):
    return plan(spawning=None, **tables).model.best_estimate.truth


def test_mortality_before_spawning_by_hand():
    at_age = AtAge.of(
        natural_mortality=0.2, selectivity=[0.5, 1], maturity=1, weight=[1, 3], spawn_time=0.25
    )
    year = advance(at_age, 0.4, np.array([[100.0], [50.0]]), at_age.weight)
    assert year.output.item() == pytest.approx(100 * math.exp(-0.1) + 150 * math.exp(-0.15))
    plus_group = math.exp(-0.4) / (1 - math.exp(-0.6))
    by_hand = math.exp(-0.1) + 3 * plus_group * math.exp(-0.15)
    assert per_recruit(at_age, 0.4, at_age.weight).output.item() == pytest.approx(by_hand)
    assert year.survivors[1, 0] == pytest.approx(100 * math.exp(-0.4) + 50 * math.exp(-0.6))


@pytest.mark.parametrize("plus_group", [True, False])
def test_survivorship_equals_the_long_sum(plus_group):
    at_age = truth(stock=stock(plus_group=plus_group)).stock.at_age
    by_hand = reference.per_recruit_numbers(0.3, plus_group)
    np.testing.assert_allclose(survivorship(at_age, 0.3)[:, 0], by_hand, rtol=1e-13)


@given(st.floats(0.01, 0.999))
def test_f_at_spr_gives_that_spr(target):
    view = truth()
    assert reference.spr(view.f_at_spr(target).item()) == pytest.approx(target, rel=1e-11)


def test_an_spr_that_no_f_reaches_is_nan_and_not_the_edge():
    at_age = AtAge.of(natural_mortality=1.0, selectivity=[0, 0, 1], maturity=1, weight=[1, 1, 1])
    assert np.isnan(f_at_spr(at_age, at_age.weight, 0.3)).all()


def test_msy_that_never_peaks_is_nan_and_not_the_edge():
    columns = {"stock_weight": [1] * 6, "catch_weight": [1] * 6, "selectivity": [1] * 6}
    view = truth(stock=stock(columns=columns), recruitment=CURVES[-1])
    assert np.isnan(view.msy.fishing_mortality).all()


def test_msy_equals_the_long_sum():
    def loss(f):
        recruits = 1000 * (3 * reference.spr(f) - 0.25) / (2.75 * reference.spr(f))
        return -recruits * reference.catch(reference.per_recruit_numbers(f), f)

    best, msy = minimize_scalar(loss, bounds=(0, 2), options={"xatol": 1e-9}), truth().msy
    assert msy.fishing_mortality.item() == pytest.approx(best.x, rel=1e-5)
    assert msy.landings.item() == pytest.approx(-best.fun, rel=1e-10)


@pytest.mark.parametrize("first_age", [0, 1, 3])
@pytest.mark.parametrize("recruitment", CURVES, ids=lambda each: each["model"])
def test_without_noise_no_fishing_stays_unfished_and_fmsy_reaches_msy(recruitment, first_age):
    tables = {"recruitment": recruitment, "stock": stock(first_age), "replicates": 1}
    view = truth(**tables)
    tables.update(spawning=None, projection={"years": 400})
    unfished = paths({"rule": "constant_f", "f_target": 0}, **tables)
    np.testing.assert_allclose(unfished["tep"], view.unfished_output.item(), rtol=1e-10)
    fished = paths({"rule": "constant_f", "f_target": view.msy.fishing_mortality.item()}, **tables)
    assert fished["tep"][0, -1] == pytest.approx(view.msy.output.item(), rel=1e-6)
    assert fished["catch"][0, -1] == pytest.approx(view.msy.landings.item(), rel=1e-6)


@pytest.mark.parametrize("recruitment", CURVES[:2], ids=lambda each: each["model"])
def test_steepness_is_the_share_of_recruits_at_a_fifth_of_unfished(recruitment):
    recruits = truth(recruitment=recruitment).curve.recruits(np.array([0.2, 1.0]))
    np.testing.assert_allclose(recruits, [1000 * recruitment["estimates"]["steepness"], 1000])


@given(st.floats(1e-6, 9.9), st.floats(0, 10))
def test_the_catch_solver_finds_f_from_any_guess(f, guess):
    at_age, numbers = truth().stock.at_age, [900.0, 500, 300, 100, 60, 80]
    found = fishing_mortality_for(
        at_age,
        reference.catch(numbers, f),
        np.array(numbers)[:, None].copy(),
        weight=at_age.catch_weight,
        guess=guess,
        max_f=10,
    )
    assert found.item() == pytest.approx(f, rel=1e-9)
