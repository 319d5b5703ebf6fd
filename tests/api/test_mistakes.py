"""Slips that would otherwise give a confident answer to another question."""

import pytest

import mse
from tests.support import COLUMNS, RECRUITMENT, fished_stock, plan, run, settings, write_by_year


def test_an_spr_in_percent_stops_a_users_rule():
    with pytest.raises(mse.InputError, match=r"write 40% as 0\.4"):
        run({"rule": lambda situation: situation.reference.f_at_spr(40)})


def test_assessment_error_that_cannot_change_the_fishing_is_pointed_out():
    with pytest.warns(mse.InputWarning, match='not its fishing. Add control = "catch"'):
        plan({"rule": "constant_spr", "spr": 0.4, "assessment_error": {"sd": 0.3}})


def test_unfished_recruits_above_all_that_were_seen_are_pointed_out(tmp_path):
    numbers = write_by_year(tmp_path / "n.csv", [[400] * len(COLUMNS["maturity"])] * 6)
    tables = {"stock": fished_stock(tmp_path, numbers=numbers), "recruitment": RECRUITMENT}
    with pytest.warns(mse.InputWarning, match=r"\(1,000\) exceed every .* \(at most 400\)"):
        plan({"rule": "constant_f", "f_target": 0.2}, **tables)


def test_an_assessment_is_not_written_over_its_data(tmp_path):
    with pytest.raises(mse.InputError, match="holds the data"):
        mse.assess(tmp_path, out=tmp_path)


def test_a_fit_says_when_it_replaces_one_to_other_fish(tmp_path):
    for name in ("north", "south"):
        rows = [f"{age},{int(age + fish % 4 > 4)}" for age in range(1, 6) for fish in range(12)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["age,mature", *rows]))
    mse.fit("maturity", tmp_path / "north.csv", out=tmp_path)
    with pytest.warns(mse.InputWarning, match=r"held a fit to north\.csv"):
        mse.fit("maturity", tmp_path / "south.csv", out=tmp_path)


def test_a_figure_names_what_it_takes():
    result = mse.run(settings({"rule": "constant_f", "f_target": 0.2}), workers=1)
    with pytest.raises(mse.InputError, match=r'no path is named "cach".*catch'):
        mse.figures.projection_fan(result, variable="cach")
    with pytest.raises(mse.InputError, match="open_result"):
        mse.figures.spr_by_year("results/seatrout")


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("Report.sso", "mse init Report.sso"),
        ("mine", "Did you mean mine.toml"),
        ("seatrout", "mse example seatrout"),
        ("mine.toml", "format = 1, with no quotes"),
    ],
)
def test_what_is_not_an_experiment_gets_the_next_step(tmp_path, monkeypatch, given, advice):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "Report.sso").write_text("#V3.30")
    (tmp_path / "mine.toml").write_text('format = "1"')
    with pytest.raises(mse.InputError, match=advice):
        mse.run(given)
