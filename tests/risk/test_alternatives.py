import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mse
from mse.risk.monte_carlo import within_and_between
from tests.support import RECRUITMENT, SPAWNING, assert_same_values, experiment, fished_stock, run

RULE = {"rule": "constant_spr", "spr": 0.25, "measure": "best_estimate"}
PATTERN = {"model": "batch_pattern", "pattern": "decreasing"}
ALTERNATIVES = [
    {"name": "Base", "weight": 3},
    {"name": "Less steep", "weight": 1, "recruitment": {"estimates": {"steepness": 0.6}}},
    {"name": "Falling", "weight": 1, "spawning": PATTERN},
]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return {"stock": fished_stock(tmp_path_factory.mktemp("stock")), "replicates": 1_200}


@pytest.fixture(scope="module")
def result(tables):
    return run(RULE, alternative=ALTERNATIVES, **tables)


def test_replicates_are_shared_out_by_weight(result):
    weights = np.array([0.6, 0.2, 0.2])
    assert_allclose(result["alternative_weight"], weights)
    errors = np.sqrt(1_200 * weights * (1 - weights))
    assert (abs(result["alternative_replicates"] - 1_200 * weights) < 4 * errors).all()


def test_an_alternatives_replicates_equal_those_of_its_own_experiment(result, tables):
    less_steep = {**RECRUITMENT, "estimates": {"steepness": 0.6, "unfished_recruits": 1000}}
    alone, own = run(RULE, recruitment=less_steep, **tables), result["draws/alternative_index"] == 1
    assert_array_equal(result["projection/catch"][:, own], alone["projection/catch"][:, own])
    assert (
        result["draws/spawning_slope"].isnull().values.tolist()
        == (result["draws/alternative_index"] == 2).values.tolist()
    )


def test_the_manager_does_not_know_which_alternative_is_true(result):
    assert np.unique(result["projection/fishing_mortality"]).size == 1


def test_summaries_are_pooled_by_alternative_and_split(result):
    members, spr = result["draws/alternative_index"], result["history/spr"]
    by_alternative = spr.groupby(members).mean()
    assert_allclose(result["history/mean_spr"], spr.mean("replicate"))
    assert_allclose(result["history/mean_spr_by_alternative"], by_alternative)
    between = by_alternative.values[members.values.astype(int)].var(axis=0)
    assert_allclose(result["history/spr_structural_variance"], between)
    assert_allclose(result["history/spr_parameter_variance"], spr.var("replicate") - between)
    risks = result["prob1_by_alternative"][:, 0]
    assert_allclose(np.average(risks, weights=result["alternative_replicates"]), result["prob1"])


def test_an_alternative_with_no_replicates_in_a_block_changes_nothing(tables, tmp_path):
    rare = [*ALTERNATIVES[:2], {**ALTERNATIVES[2], "weight": 1e-9}]
    case = experiment(RULE, alternative=rare, **{**tables, "replicates": 1_001})
    stored = mse.run(case, out=tmp_path, workers=1)
    assert_same_values(stored, mse.run(case, workers=1))
    assert np.isnan(stored["prob1_by_alternative"][2]).all()


def test_with_no_table_of_its_own_the_manager_believes_the_likeliest_alternative(tables):
    rivals = [{"name": "A", "spawning": PATTERN}, {"name": "B", "weight": 2, "spawning": SPAWNING}]
    believed = run(alternative=rivals, spawning=None, **tables)["history/perceived_spr"]
    assert_array_equal(
        believed.loc["best_estimate"], run(**tables)["history/perceived_spr"].loc["best_estimate"]
    )


def test_a_mistake_in_an_alternative_is_named():
    with pytest.raises(mse.InputError, match=r'alternative "Odd": .*steepness is 0.1'):
        run(alternative=[{"name": "Odd", "recruitment": {"estimates": {"steepness": 0.1}}}])


def test_another_curve_keeps_the_scale_the_deviations_and_the_regime():
    base = {**RECRUITMENT, "regime": {"multiplier": 0.5}}
    ricker = {"model": "ricker", "estimates": {"steepness": 0.9}}
    inherited = run(RULE, recruitment=base, alternative=[{"name": "R", "recruitment": ricker}])
    whole = {**base, **ricker, "estimates": {"steepness": 0.9, "unfished_recruits": 1000}}
    assert_array_equal(
        inherited["projection/recruits"], run(RULE, recruitment=whole)["projection/recruits"]
    )
    hockey = {"model": "hockey_stick", "estimates": {"slope": 1, "breakpoint": 900}, "sigma": 0}
    with pytest.raises(mse.InputError, match="different scales"):
        run(RULE, recruitment=hockey, alternative=[{"name": "R", "recruitment": ricker}])


def test_the_scale_of_eggs_moves_neither_an_absolute_limit_nor_a_hockey_stick():
    batch = {"model": "power", "predictor": "age", "estimates": {"scale": 1, "exponent": 1}}
    hockey = {"model": "hockey_stick", "estimates": {"slope": 0.1, "breakpoint": 9e3}, "sigma": 0.4}
    tables = {"batch_fecundity": batch, "recruitment": hockey}
    tables["status"] = {"limit": run(RULE, **tables)["projection/tep"].median().item()}
    plain = run(RULE, **tables)
    tenfold = run(
        RULE, alternative=[{"name": "A", "batch_fecundity": {"estimates": {"scale": 10}}}], **tables
    )
    drawn = run(RULE, **{**tables, "batch_fecundity": {**batch, "standard_errors": {"scale": 0.3}}})
    assert 0 < plain["prob1"] < 1
    for name in ("prob1", "mean_catch"):
        assert_allclose([tenfold[name], drawn[name]], plain[name].item())


def test_an_alternatives_growth_changes_the_assessed_weights():
    growth = {"model": "von_bertalanffy", "length_unit": "cm", "estimates": {"linf": 80, "k": 0.2}}
    smaller = [{"name": "Small", "growth": {"estimates": {"linf": 40}}}]
    catches = [run(RULE, growth=growth, alternative=each)["mean_catch"] for each in (smaller, [])]
    assert_allclose(catches[0], catches[1] / 8)


def test_patterns_that_hide_a_spawning_model_are_pointed_out():
    with pytest.warns(mse.InputWarning, match=r"In 20% of replicates an assumed pattern"):
        run(alternative=ALTERNATIVES)


def test_the_errors_of_the_variance_split_match_its_spread_between_samples():
    generator, splits = np.random.default_rng(1), []
    means, spreads = np.array([1.0, 2.0, 4.0]), np.array([1.0, 0.5, 2.0])
    for _ in range(1_000):
        group = generator.choice(3, 500, p=[0.6, 0.3, 0.1])
        values = generator.normal(means[group], spreads[group])
        sums = (np.bincount(group, values**power) for power in (1, 2, 0))
        splits.append(within_and_between(*sums))
    found, errors = np.moveaxis(np.array(splits), -1, 0)
    assert_allclose(found.mean(axis=0)[:2], [1.075, 0.84], rtol=0.02)
    assert_allclose(errors.mean(axis=0), found.std(axis=0), rtol=0.08)


def test_the_stated_limit_and_weights_are_not_rounded_to_whole_percent():
    alternatives = [{"name": "Base", "weight": 7}, {**ALTERNATIVES[1], "weight": 1}]
    status = {"limit_basis": "unfished", "limit_fraction": 0.125}
    stated = run(alternative=alternatives, status=status).attrs["assumptions"]
    assert "at least 12.5% of the unfished output" in stated
    assert "(87.5%)" in stated
