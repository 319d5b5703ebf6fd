import pytest

import mse
from mse.api.running import load_study
from mse.execution.claiming import claim
from mse.execution.cost import estimate_cost
from mse.execution.runner import simulate_blocks
from tests.execution.cases import RULE, stored_blocks, write_small
from tests.support import ROOT, command

GRID = {**RULE, "f_target": [f / 100 for f in range(50)]}


@pytest.mark.usefixtures("plain_reports")
def test_the_disk_estimate_is_what_a_run_then_takes(tmp_path):
    file = write_small(tmp_path, projection={"years": 40})
    study = load_study(file)
    cost, store = estimate_cost(study), claim(tmp_path, study)
    simulate_blocks(study.plan, range(store.blocks), store.write, workers=1)
    on_disk = sum(block.stat().st_size for block in stored_blocks(tmp_path))
    assert cost.store_bytes == pytest.approx(on_disk, rel=0.02)
    mse.run(file, out=tmp_path, workers=1)
    assert cost.result_bytes == pytest.approx((tmp_path / "result.nc").stat().st_size, rel=0.1)


@pytest.mark.parametrize(
    ("procedure", "tables", "said"),
    [
        (RULE, {"replicates": 10**9 + 1}, "the limit is 1,000,000,000"),
        (RULE, {"projection": {"years": 1_001}}, "years"),
        ({**GRID, "interval": list(range(1, 22))}, {}, "1,050 procedures"),
        (GRID, {"replicates": 10**9, "output": {"keep_replicates": 10**9}}, "keep_replicates"),
    ],
)
@pytest.mark.parametrize("words", [["run"], ["slurm", "--tasks", 2]])
def test_a_job_past_a_limit_is_refused_before_anything_is_written(
    tmp_path, capsys, procedure, tables, said, words
):
    file = write_small(tmp_path, procedure, **tables)
    status, _, error = command(capsys, *words, file, "--out", tmp_path / "out")
    assert (status, said in error, (tmp_path / "out").exists()) == (2, True, False), error


def test_the_cluster_example_is_the_seatrout_stock_at_a_million_replicates():
    small, large = (
        mse.read_experiment(ROOT / "experiments" / f"{name}.toml")
        for name in ("seatrout", "seatrout_cluster")
    )
    own = {"title", "replicates", "output", "procedure"}
    assert large.model_dump(exclude=own) == small.model_dump(exclude=own)
    plan = load_study(large).plan
    assert (plan.replicates, len(plan.procedures)) == (1_000_000, 48)
