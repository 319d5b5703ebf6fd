import json

import pytest

import mse
from tests.support import STEADY, command, experiment, run, write_experiment

RULE = {"rule": "constant_f", "f_target": [0.1, 0.2]}
RISK = {"procedure": "P0", "setting": "f_target", "metric": "prob1", "at_most": 0.05}


def tune(rule=RULE, goal=RISK, **tables):
    return mse.tune(experiment(rule, **{"replicates": 1_000, **tables}), workers=1, **goal)


def test_the_value_just_meets_the_risk_beyond_the_lists_range_and_holds_on_fresh_worlds():
    found = tune()
    risks = run({**RULE, "f_target": [found.value, 1.01 * found.value]}, replicates=1_000)["prob1"]
    assert found.value > 0.2
    assert risks[0] <= 0.05 < risks[1]
    assert found.achieved != risks[0]
    assert abs(found.achieved - 0.05) < 4 * 2**0.5 * found.achieved_se
    assert len(found.trials) < 12


def test_a_lower_bound_on_a_mean_finds_the_known_f():
    goal = {"procedure": "P0", "setting": "f_target", "metric": "mean_spr", "at_least": 0.3}
    known = run(spawning=None)["reference_points/f_spr_target"][0].item()
    found = tune(goal=goal, spawning=None, recruitment=STEADY, replicates=2)
    assert found.value == pytest.approx(known, rel=3e-4)


def test_a_key_of_an_inner_table_can_be_tuned():
    rule = {"rule": "constant_f", "f_target": 0.45, "buffer": {"p_star": 0.4}}
    assert 0 < tune(rule, {**RISK, "setting": "p_star"}, replicates=200).value < 0.4


def test_a_goal_that_no_value_just_meets_is_not_attainable():
    safe_at_any_f = {"rule": "ices", "f_target": 0.2, "trigger": 500}
    found = tune(safe_at_any_f, {**RISK, "between": (0.01, 0.05)}, replicates=100)
    assert (found.attainable, found.value) == (False, None)
    assert "Not attainable" in found.message
    too_much = {**RISK, "metric": "mean_catch", "at_most": None, "at_least": 1e9}
    assert not tune(goal=too_much, replicates=100).attainable


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"procedure": "P"}, 'Did you mean "P0"'),
        ({"setting": "ftarget"}, 'Did you mean "f_target"'),
        ({"setting": "interval"}, "whole number"),
        ({"setting": "assessment_error.sd"}, "also lists values of f_target"),
        ({"metric": "prob"}, "is not a metric"),
        ({"at_most": 5}, "write 5% as 0.05"),
        ({"at_least": 0.01}, "give one bound"),
    ],
)
def test_a_mistake_is_refused(change, message):
    with pytest.raises(mse.InputError, match=message):
        tune(goal={**RISK, **change})


def test_the_command_prints_only_json(tmp_path, capsys):
    file = write_experiment(tmp_path / "e.toml", RULE, replicates=200)
    flags = "--procedure P0 --setting f_target --metric prob3 --at-most 0.1 --json"
    status, out, _ = command(capsys, "tune", file, *flags.split())
    assert status == 0
    assert json.loads(out).keys() >= {"attainable", "value", "achieved", "achieved_se"}


def test_saithe_has_eqsims_fp05(shared):
    """0.421 is EqSim's risks interpolated on the probit scale."""
    saithe = shared / "experiments" / "saithe_eqsim.toml"
    found = mse.tune(saithe, **{**RISK, "procedure": "Constant F"}, workers=1)
    assert found.value == pytest.approx(0.421, rel=0.01)


def test_a_range_far_too_wide_gives_the_same_answer():
    rule, goal = {"rule": "constant_catch", "catch": 200}, {**RISK, "setting": "catch"}
    near, wide = (tune(rule, {**goal, "between": (0, top)}, replicates=200) for top in (500, 1e6))
    assert wide.value == pytest.approx(near.value, rel=0.01)
