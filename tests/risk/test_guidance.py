"""The equivalent target, the sources of doubt, and the value of samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support import SPAWNING, fished_stock, run

FIXED = {"model": "mean", "estimates": {"unfished_recruits": 1000}, "sigma": 0}
BATCH = {"model": "power", "predictor": "age", "estimates": {"scale": 1, "exponent": 2}}


def guidance(*procedures, **tables):
    return run(*procedures, **{"replicates": 2_000, "output": {}, **tables})[
        "guidance"
    ].to_dataset()


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_fishing_at_the_equivalent_target_meets_the_true_target_that_often(confidence):
    aim = guidance()["equivalent_target"].loc["ssb", confidence].item()
    rule = {"rule": "constant_spr", "spr": aim}
    tables = {"recruitment": FIXED, "replicates": 2_000, "projection": {"years": 2}}
    assert run(rule, **tables)["prob_overfishing"].item() == pytest.approx(1 - confidence, abs=6e-4)
    fresh = run(rule, seed=2, **tables)
    assert (
        abs(fresh["prob_overfishing"] - (1 - confidence))
        < 4 * np.sqrt(2) * fresh["prob_overfishing_se"]
    )


def test_variance_shares_follow_theory_for_correlated_parameters(tmp_path):
    """With small errors SPR is linear, so a block's variance is g'Cg for its gradient g."""
    stock, errors = fished_stock(tmp_path), np.array([0.02, 0.1, 0.04])

    def spr(slope=-0.65, intercept=2.7, exponent=2.0):
        estimates = {**SPAWNING["estimates"], "slope": slope, "intercept": intercept}
        spawning = {**SPAWNING, "estimates": estimates, "standard_errors": {}}
        batch = {**BATCH, "estimates": {"scale": 1, "exponent": exponent}}
        result = run(stock=stock, spawning=spawning, batch_fecundity=batch, replicates=1)
        return result["history/spr"].values[0, -1]

    moved = [spr(slope=-0.6499), spr(intercept=2.7001), spr(exponent=2.0001)]
    slope, intercept, exponent = (np.array(moved) - spr()) / 1e-4 * errors
    variances = np.array([slope**2 + intercept**2 - 1.6 * slope * intercept, exponent**2])
    doubt = {
        "standard_errors": {"slope": errors[0], "intercept": errors[1]},
        "correlation": {"order": ["slope", "intercept"], "matrix": [[1], [-0.8, 1]]},
    }
    batch = {**BATCH, "standard_errors": {"exponent": errors[2]}}
    found = guidance(stock=stock, spawning={**SPAWNING, **doubt}, batch_fecundity=batch)
    assert found["source"].values.tolist() == ["spawning", "batch_fecundity"]
    assert 0.2 < variances[0] / variances.sum() < 0.8
    assert (
        abs(found["variance_share"] - variances / variances.sum()) < 4 * found["variance_share_se"]
    ).all()
    assert abs(found["spr_sd"] - np.sqrt(variances.sum())) < 4 * found["spr_sd_se"]


def test_more_fish_cut_wrong_calls_as_a_normal_posterior_would(tmp_path):
    """With SPR on its target, k times the fish call it wrongly arccos(sqrt(1 - 1/k)) / pi."""
    small = {**SPAWNING, "standard_errors": {"intercept": 0.05}}
    f = run(spawning=small)["reference_points/perceived_f_spr_target"].loc["best_estimate"].item()
    found = guidance(stock=fished_stock(tmp_path, [f]), spawning=small)
    theory = np.arccos(np.sqrt(1 - 1 / found["sample_multiplier"])) / np.pi
    assert (abs(found["misclassification"] - theory) <= 4 * found["misclassification_se"]).all()


def test_safe_catch_is_what_the_closed_loop_takes():
    found = guidance(recruitment=FIXED)
    aim = found["equivalent_target"].loc["ssb", 0.9].item()
    rules = (
        {"rule": "constant_spr", "spr": aim},
        {"rule": "constant_spr", "spr": 0.3, "measure": "truth"},
    )
    taken = run(
        *rules, recruitment=FIXED, replicates=2_000, projection={"years": 60, "summary_years": 1}
    )
    assert_allclose(found["safe_catch"][[0, -1]], taken["mean_catch"], rtol=2e-4)
    assert (found["safe_catch"].diff("sample_multiplier") > 0).all()


def test_samples_do_not_shrink_structural_doubt(tmp_path):
    falling = {"name": "B", "spawning": {"model": "batch_pattern", "pattern": "decreasing"}}
    found = guidance(stock=fished_stock(tmp_path), alternative=[{"name": "A"}, falling])
    assert found["misclassification"].loc[np.inf] > 0.05
    assert found["variance_share"].loc["structure"] > 0.8
    assert found["variance_share"].sum() == pytest.approx(1)
