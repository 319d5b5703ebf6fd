import numpy as np
import pytest
from scipy import stats

from mse.risk.monte_carlo import ONE_SIDED_95, highest_probability, probability
from tests.support import fished_stock, run

RULE = {"rule": "constant_spr", "spr": 0.2}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    fished = fished_stock(tmp_path_factory.mktemp("stock"), np.linspace(0.1, 0.6, 20))
    return run(RULE, stock=fished, replicates=1_500, status={"limit_fraction": 0.6})


def test_risks_and_catch_match_the_stored_paths(result):
    window = result["projection"].to_dataset().isel(procedure=0, year=slice(-10, None))
    below = (window["tep"] < result["reference_points/tep_limit"]).values
    catch = window["catch"].values
    by_replicate = {
        "prob1": below.mean(axis=1),
        "prob2": below.any(axis=1),
        "mean_catch": catch.mean(axis=1),
        "catch_variability": np.abs(np.diff(catch)).mean(axis=1) / catch.mean(axis=1),
    }
    for name, values in by_replicate.items():
        assert result[name].item() == pytest.approx(values.mean())
        assert result[f"{name}_se"].item() == pytest.approx(stats.sem(values * 1.0), rel=1e-3)
    assert result["prob3"].item() == pytest.approx(below.mean(axis=0).max())
    assert 0 < result["prob1"] < result["prob3"] < result["prob2"] < 1


def test_wrong_calls_match_the_stored_paths(result):
    history, points = result["history"].to_dataset(), result["reference_points"].to_dataset()
    criteria = {
        "spr": (history["spr"] < 0.3, history["perceived_spr"] < 0.3),
        "stock_size": (
            history["tep"] < points["tep_limit"],
            history["perceived_output"] < points["perceived_limit"],
        ),
    }
    for criterion, (truly, called) in criteria.items():
        for measure in ("ssb", "best_estimate"):
            rates, said = history.sel(criterion=criterion, measure=measure), called.loc[measure]
            false_healthy = (truly & ~said).mean("replicate")
            false_alarm = (~truly & said).mean("replicate")
            np.testing.assert_allclose(rates["false_healthy"], false_healthy)
            np.testing.assert_allclose(rates["false_alarm"], false_alarm)
            np.testing.assert_allclose(rates["misclassification"], false_healthy + false_alarm)
            given = false_healthy / truly.mean("replicate")
            np.testing.assert_allclose(rates["false_healthy_given_unhealthy"], given)
    assert history["false_healthy"].loc["spr", "ssb"].max() > 0.5
    assert history["false_alarm"].loc["spr", "best_estimate"].max() > 0.1
    assert not history["misclassification"].sel(measure="truth").any()


def test_assessment_error_misleads_even_on_the_true_measure():
    rule = {"rule": "constant_spr", "spr": 0.3, "measure": "truth"}
    error = {"sd": 0.2, "bias_correction": False}
    rates = run({**rule, "assessment_error": error}, replicates=1_000)["projection"]
    # The truth sits on the target, so every underestimate of the stock raises an alarm.
    alarms = rates["false_alarm"].sel(criterion="spr").mean().item()
    assert abs(alarms - 0.5) < 4 * np.sqrt(0.25 / 30_000)


def test_no_events_give_an_upper_bound_and_not_a_zero_error():
    for events in (0, 400):
        bound = ONE_SIDED_95 * probability(events, 400).standard_error
        assert bound == pytest.approx(stats.beta.ppf(0.95, 1, 400))


def test_the_error_of_a_maximum_narrows_only_when_independent_years_tie():
    binomial = np.sqrt(0.2 * 0.8 / 1_000)

    def error(events, mean_error):
        return highest_probability(np.array(events, float), mean_error, 1_000).standard_error

    assert error([200, 20], 0.5 * binomial) == pytest.approx(binomial)
    assert error([200, 200], binomial) == pytest.approx(binomial)
    # The larger of two independent standard normals has the variance 1 - 1/pi.
    by_theory = binomial * np.sqrt(1 - 1 / np.pi)
    assert error([200, 200], binomial / np.sqrt(2)) == pytest.approx(by_theory, rel=0.05)
