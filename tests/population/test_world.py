"""A harder world: drawn life history, regimes, resampled recruitment and episodes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests import reference
from tests.support import COLUMNS, STEADY, fished_stock, paths, plan, run, write_by_year

F = {"rule": "constant_f", "f_target": 0.2}
AGES = np.arange(1, 13)
GROWTH = {
    "model": "von_bertalanffy",
    "length_unit": "cm",
    "estimates": {"linf": 80, "k": 0.2, "t0": -0.4},
}
LIFE_HISTORY = {
    "stock": {"ages": [1, 12], "spawn_time": 0.25},
    "growth": GROWTH,
    "length_weight": {
        "model": "power",
        "length_unit": "cm",
        "weight_unit": "g",
        "estimates": {"scale": 0.01, "exponent": 3},
    },
    "maturity": {
        "model": "logistic",
        "predictor": "age",
        "estimates": {"midpoint": 3, "scale": 0.5},
    },
    "natural_mortality": {"model": "hoenig", "estimates": {"max_age": 29}},
    "selectivity": {"model": "logistic", "estimates": {"midpoint": 4, "scale": 1}},
    "spawning": None,
}
MEAN_RECRUITS = {"model": "mean", "estimates": {"unfished_recruits": 1000}, "sigma": 0}


def length(age):
    return 80 * (1 - np.exp(-0.2 * (age + 0.4)))


def at_age(**tables):
    return plan(**{**LIFE_HISTORY, **tables}).model.stock.at_age


def test_a_stock_from_life_history_alone():
    built = at_age(
        sex_change={
            "model": "logistic",
            "predictor": "age",
            "estimates": {"midpoint": 9, "scale": 2},
        }
    )
    by_hand = {
        "weight": 1e-5 * length(AGES + 0.25) ** 3,
        "catch_weight": 1e-5 * length(AGES + 0.5) ** 3,
        "maturity": 1 / (1 + np.exp(-2 * (AGES - 3))),
        "selectivity": 1 / (1 + np.exp(4.0 - AGES)),
        "proportion_female": 1 / (1 + np.exp((AGES - 9) / 2)),
        "natural_mortality": 4.30596 * 29**-1.01,
    }
    for name, values in by_hand.items():
        assert_allclose(getattr(built, name)[:, 0], values, rtol=1e-5, err_msg=name)


def test_mortality_by_size_and_its_scaling_to_longevity():
    def mortality(**table):
        return at_age(natural_mortality=table).natural_mortality[:, 0]

    charnov = 0.2 * (length(AGES + 0.5) / 80) ** -1.5
    assert_allclose(mortality(model="charnov"), charnov)
    assert_allclose(mortality(model="lorenzen"), 3 * (0.01 * length(AGES + 0.5) ** 3) ** -0.288)
    scaled = mortality(model="charnov", estimates={"max_age": 29}, scale_from_age=5)
    assert_allclose(scaled, charnov / charnov[4:].mean() * 4.30596 * 29**-1.01, rtol=1e-5)


def test_a_dome_by_length():
    estimates = {"midpoint": 400, "scale": 30, "descending_midpoint": 650, "descending_scale": 50}
    dome = {"model": "dome", "predictor": "length", "length_unit": "mm", "estimates": estimates}
    mm = 10 * length(AGES + 0.5)
    by_hand = 1 / (1 + np.exp((400 - mm) / 30)) / (1 + np.exp((mm - 650) / 50))
    assert_allclose(at_age(selectivity=dome).selectivity[:, 0], by_hand, atol=1e-4)


def test_missing_tables_are_named():
    with pytest.raises(mse.InputError, match=r"Add \[length_weight\], \[selectivity\]"):
        at_age(length_weight=None, selectivity=None)


@pytest.mark.parametrize(
    ("table", "parameter", "error"),
    [
        ("growth", "k", 0.02),
        ("natural_mortality", "max_age", 3),
        ("selectivity", "midpoint", 0.5),
        ("recruitment", "steepness", 0.05),
    ],
)
def test_a_drawn_world_equals_a_fixed_one_with_its_values(table, parameter, error):
    tables = {**LIFE_HISTORY, "recruitment": STEADY, "replicates": 5}
    drawn = run(F, **{**tables, table: {**tables[table], "standard_errors": {parameter: error}}})
    estimates = {
        **tables[table]["estimates"],
        parameter: drawn[f"draws/{table}_{parameter}"][3].item(),
    }
    fixed = run(F, **{**tables, table: {**tables[table], "estimates": estimates}})
    for name in ("projection/catch", "projection/ssb", "projection/spr"):
        assert_allclose(drawn[name][0, 3], fixed[name][0, 0], rtol=1e-6)
    assert drawn["projection/catch"][0, :, -1].std() > 0


def test_the_manager_keeps_the_point_estimate_of_a_drawn_m(tmp_path):
    scaled = {
        "model": "scaled",
        "estimates": {"multiplier": 1},
        "standard_errors": {"multiplier": 0.2},
    }
    result = run(
        {"rule": "constant_spr", "spr": 0.3},
        natural_mortality=scaled,
        stock=fished_stock(tmp_path),
        spawning=None,
    )
    is_lower = (result["draws/natural_mortality_multiplier"] < 1).values
    assert (result["projection/spr"][0, :, 0] < 0.3).values.tolist() == is_lower.tolist()
    assert_allclose(result["projection/false_healthy"].loc["spr"], is_lower.mean())
    assert_allclose(result["history/perceived_spr"].loc["ssb", 2002], reference.spr(0.2))


def test_a_regime_shift_on_a_date_and_by_chance():
    dated = {"multiplier": 0.6, "after_years": 3}
    recruits = paths(F, recruitment={**MEAN_RECRUITS, "regime": dated})["recruits"]
    assert_allclose(recruits[0, :5], [1000, 1000, 1000, 600, 600])
    markov = {"multiplier": 0.6, "probability": 0.1, "return_probability": 0.3}
    recruits = paths(F, recruitment={**MEAN_RECRUITS, "regime": markov}, replicates=1_000)[
        "recruits"
    ]
    assert abs((recruits[:, -1] < 1000).mean() - 0.25) < 4 * np.sqrt(0.25 * 0.75 / 1_000)


def test_resampled_recruits_come_from_the_chosen_years(tmp_path):
    numbers = [[100 * (year + 1), 500, 300, 100, 60, 80] for year in range(6)]
    assessed = fished_stock(tmp_path, numbers=write_by_year(tmp_path / "n.csv", numbers))
    resampling = {
        "model": "mean",
        "estimates": {"unfished_recruits": 350},
        "resample_years": [2004, 2006],
    }
    recruits = paths(F, stock=assessed, recruitment=resampling)["recruits"]
    assert np.unique(recruits.round(6)).tolist() == [400, 500, 600]
    with pytest.raises(mse.InputError, match="within 2003 to 2006"):
        plan(F, stock=assessed, recruitment={**resampling, "resample_years": [2001, 2006]})


def test_an_episode_kills_fish_but_is_not_overfishing():
    episodes = {"probability": 0.2, "mortality": 0.5, "ages": [4, 7]}
    first = paths(
        F, episodes=episodes, recruitment=MEAN_RECRUITS, spawning=None, replicates=1_000
    ).isel(year=0)
    alive = 1000 * np.array(reference.per_recruit_numbers(0))
    struck = alive * np.exp(-0.5 * 0.3 * (np.arange(len(COLUMNS["maturity"])) >= 2))
    outcomes = [reference.spawning(each, 0.2, reference.SSB) for each in (struck, alive)]
    assert_allclose(np.unique(first["ssb"]), outcomes)
    assert abs((first["ssb"] < outcomes[1] * 0.99).mean() - 0.2) < 4 * np.sqrt(0.16 / 1_000)
    assert_allclose(first["spr"], reference.spr(0.2))


def test_with_no_spawning_model_a_maturity_table_changes_ssb():
    eggs = run(maturity=LIFE_HISTORY["maturity"], spawning=None)["draws/eggs_at_age"][0]
    mature = 1 / (1 + np.exp(-2 * (np.arange(2, 8) - 3)))
    assert_allclose(eggs, mature * COLUMNS["stock_weight"] * COLUMNS["proportion_female"])
