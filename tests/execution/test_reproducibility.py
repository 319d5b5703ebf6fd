import json

import numpy as np
import pytest
import xarray as xr

import mse
from tests.support import assert_same_values, experiment, fished_stock, stock

ERROR = {"sd": 0.3, "autocorrelation": 0.5}
PROCEDURES = (
    {"rule": "constant_spr", "spr": [0.2, 0.4], "measure": "truth", "implementation_error": ERROR},
    {"rule": "forty_ten", "spr": 0.3, "control": "catch", "data_lag": 1, "assessment_error": ERROR},
)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    fished = fished_stock(tmp_path_factory.mktemp("stock"))
    return experiment(
        *PROCEDURES, stock=fished, replicates=2_100, output={"keep_replicates": 1_200}
    )


@pytest.fixture(scope="module")
def serial(case):
    return mse.run(case, workers=1)


def test_one_worker_and_two_give_identical_results(case, serial):
    assert_same_values(serial, mse.run(case, workers=2))


@pytest.mark.parametrize("first_age", [0, 2])
@pytest.mark.parametrize("replicates", [1, 37, 1_000])
def test_a_replicate_is_the_same_in_a_shorter_run(first_age, replicates):
    case = experiment(*PROCEDURES, stock=stock(first_age))
    short, long = (mse.run(case, replicates=n, workers=1) for n in (replicates, 2_000))
    for group in ("draws", "reference_points", "projection", "advice"):
        for name, values in short[group].data_vars.items():
            if "replicate" in values.dims:
                first = long[group][name].isel(replicate=slice(replicates))
                np.testing.assert_array_equal(values, first, err_msg=name)


def test_summaries_use_every_replicate_and_paths_only_the_kept(case, serial):
    everything = mse.Experiment(**{**case.as_given(), "output": {"keep_replicates": 5_000}})
    full = mse.run(everything, workers=1)
    assert (serial["projection"].sizes["replicate"], full["history"].sizes["replicate"]) == (
        1_200,
        2_100,
    )
    for name, values in serial["windows"].data_vars.items():
        np.testing.assert_array_equal(values, full["windows"][name])


def test_seeds_share_no_replicate(case):
    slopes = [mse.run(case, seed=s, replicates=1_000)["draws/spawning_slope"] for s in (1, 2)]
    assert not np.intersect1d(*slopes).size


def test_the_file_opens_in_plain_xarray_and_can_be_rerun(case, tmp_path):
    result = mse.run(case, replicates=20, seed=9, out=tmp_path)
    with xr.open_datatree(tmp_path / "result.nc") as stored:
        assert_same_values(result, stored)
        for node in stored.subtree:
            for name, values in node.variables.items():
                assert {"units", "long_name"} <= set(values.attrs), name
        assert (stored.attrs["format_version"], stored.attrs["seed"]) == (1, 9)
        assert [len(each) for each in json.loads(stored.attrs["input_hashes"]).values()] == [64]
        (tmp_path / "again.toml").write_text(stored.attrs["experiment"], "utf-8")
    with xr.open_dataset(tmp_path / "result.nc", group="projection") as projection:
        assert projection["catch"].dims == ("procedure", "replicate", "year")
        assert projection["procedure"].values.tolist() == ["P0 (spr=0.2)", "P0 (spr=0.4)", "P1"]
    assert_same_values(result, mse.run(tmp_path / "again.toml"))
