"""`per_recruit` and `spawning_scenarios`, as a user calls them."""

import numpy as np
import pytest
import xarray as xr

import mse
from mse.api.individuals import spawning_scenarios
from mse.api.per_recruit import per_recruit
from tests.support import COLUMNS, ROOT, SPAWN_TIME, experiment, stock


def test_curves_match_sums_by_hand():
    result = per_recruit(experiment(stock=stock(plus_group=False))).sel(measure="ssb")
    column = {name: np.array(values) for name, values in COLUMNS.items()}

    def by_hand(f, selectivity=column["selectivity"]):
        z = column["natural_mortality"] + f * selectivity
        alive = np.exp(z - np.cumsum(z))
        mature = column["proportion_female"] * column["maturity"] * column["stock_weight"]
        caught = alive * f * selectivity / z * -np.expm1(-z)
        return (alive * np.exp(-z * SPAWN_TIME)) @ mature, caught @ column["catch_weight"]

    at_f, unfished = result.sel(fishing_mortality=0.3), by_hand(0)[0]
    assert at_f["spr"] == pytest.approx(by_hand(0.3)[0] / unfished)
    assert at_f["landings"] == pytest.approx(by_hand(0.3)[1])
    ssb, landings = by_hand(0.3, np.array([0, 0, 1, 1, 1, 1]))
    assert at_f["spr_by_first_capture"].sel(first_capture=4) == pytest.approx(ssb / unfished)
    assert at_f["landings_by_first_capture"].sel(first_capture=4) == pytest.approx(landings)
    ssb, landings = by_hand(0.3, np.append(0, column["selectivity"][:-1]))
    assert result["current_half_selection"] == pytest.approx(3)
    assert at_f["spr_map"].sel(half_selection=4) == pytest.approx(ssb / unfished)
    assert at_f["landings_map"].sel(half_selection=4) == pytest.approx(landings)


def test_f_at_the_target_gives_the_target_and_the_result_can_be_saved(tmp_path):
    targets = per_recruit(experiment())["f_spr_target"]
    result = per_recruit(experiment(), fishing_mortality=targets, half_selection=3)
    np.testing.assert_allclose(np.diag(result["spr"]), result.attrs["spr_target"])
    assert all(variable.attrs["units"] for variable in result.values())
    result.to_netcdf(tmp_path / "curves.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "curves.nc"), result)


@pytest.mark.parametrize("f", [-0.1, [], [[0.1]], "high", [0.1, np.nan]])
def test_a_bad_axis_is_refused(f):
    with pytest.raises(mse.InputError, match="fishing_mortality must be"):
        per_recruit(experiment(), fishing_mortality=f)


def test_stronger_size_dependence_lowers_spr_and_lengthens_the_season_of_old_fish():
    result = spawning_scenarios(ROOT / "experiments" / "seatrout.toml", individuals=200)
    ordered = result.sel(scenario=["none", "weak", "average", "strong"])
    assert (ordered["spr"].diff("scenario") < 0).all()
    assert (ordered["season"].sel(age=12).diff("scenario") > 0).all()


def test_an_alternative_is_the_experiment_with_its_tables():
    doubled = {"model": "scaled", "estimates": {"multiplier": 2}}
    rivals = experiment(
        alternative=[{"name": "as is"}, {"name": "M", "natural_mortality": doubled}]
    )
    xr.testing.assert_identical(
        per_recruit(rivals, alternative="M"), per_recruit(experiment(natural_mortality=doubled))
    )
    with pytest.raises(mse.InputError, match='Did you mean "as is"'):
        per_recruit(rivals, alternative="asis")
