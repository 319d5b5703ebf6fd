"""Against an independent calculation with 900,000 draws, and the assessment's own figures."""

import numpy as np
import pytest

import mse

MEASURES = ["ssb", "constant_frequency", "best_estimate", "assessment"]


@pytest.fixture(scope="module")
def result(shared):
    return mse.run(shared / "experiments" / "red_snapper_bam.toml", workers=1)


@pytest.mark.parametrize(
    ("year", "true", "perceived"),
    [
        (1975, [0.2728, 0.2775, 0.2802], [0.3430, 0.2842, 0.2774, 0.3023]),
        (2019, [0.0717, 0.0736, 0.0749], [0.1161, 0.0773, 0.0735, 0.0879]),
    ],
)
def test_spr(result, year, true, perceived):
    history = result["history"].to_dataset().sel(year=year)
    np.testing.assert_allclose(history["spr"].quantile([0.05, 0.5, 0.95]), true, atol=0.001)
    np.testing.assert_allclose(history["perceived_spr"].loc[MEASURES], perceived, atol=0.0001)


def test_biomass_is_falsely_healthy_in_four_years_and_the_truth_never(result):
    history = result["history"].to_dataset()
    wrong = history["misclassification"].loc["spr", "ssb"]
    assert wrong["year"][wrong > 0].values.tolist() == [1975, 1976, 1977, 1978]
    assert (history["false_healthy"].loc["spr", "ssb", 1975:1978] == 1).all()
    assert not history["misclassification"].sel(measure="truth").any()
    assert not result["projection/misclassification"].sel(procedure="F30 knowing the truth").any()


def test_f30_and_the_share_redrawn(result):
    f30 = result["reference_points/perceived_f_spr_target"]
    np.testing.assert_allclose(
        f30.loc[["ssb", "best_estimate", "assessment"]], [0.2263, 0.1951, 0.2057], atol=5e-5
    )
    assert abs(result["draws/redrawn_share"] - 0.071) < 4 * result["draws/redrawn_share_se"]


def test_the_first_thousand_of_ten_thousand_equal_a_run_of_a_thousand(result, shared):
    short = mse.run(shared / "experiments" / "red_snapper_bam.toml", replicates=1_000)
    for name in ("history/spr", "projection/catch", "draws/eggs_at_age"):
        np.testing.assert_array_equal(short[name], result[name].isel(replicate=slice(1_000)))
