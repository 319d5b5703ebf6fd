import csv

import pytest

import mse
from mse.report.answers import answers
from mse.report.wording import amount, probability, year_ranges
from tests.support import experiment, fished_stock, run

HOSTILE = '=<script>alert("$x^$")</script> & [bold]魚'


def test_numbers_read_as_a_person_would_write_them():
    assert probability(0.0523, 0.0022) == "5.2% ± 0.2"
    assert probability(0.0, 0.0003 / 1.645) == "<0.03%"
    assert amount(131_575.1, 126) == "131,575 ± 126"
    assert year_ranges([1975, 1976, 1977, 1990]) == "1975–1977 and 1990"


def test_the_answers_name_the_safe_procedure_with_the_most_catch():
    result = run({"rule": "constant_f", "f_target": [0.02, 0.05, 1.5]}, replicates=200)
    text = " ".join(answers(result)[-1].sentences)
    assert "2 of 3 procedures meet it" in text
    assert 'within the standard comes from "P0 (f_target=0.05)"' in text
    assert "No procedure" in answers(run({"rule": "constant_f", "f_target": 2}))[-1].sentences[1]


def test_users_text_stays_text(tmp_path):
    procedure = {"name": HOSTILE, "rule": "constant_f", "f_target": 0.2}
    mse.run(experiment(procedure, title=HOSTILE, stock=fished_stock(tmp_path)), out=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert" in page
    assert page.count("<figure") >= 4
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig") as summary:
        assert next(csv.DictReader(summary))["procedure"] == f"'{HOSTILE}"


@pytest.mark.parametrize("has_history", [True, False])
def test_an_experiment_with_no_procedure_and_one_replicate_has_a_report(tmp_path, has_history):
    tables = {"stock": fished_stock(tmp_path)} if has_history else {}
    mse.run(experiment(replicates=1, **tables), out=tmp_path)
    assert "measure" in (tmp_path / "summary.csv").read_text("utf-8-sig").splitlines()[0]
    assert "Eggs at age" in (tmp_path / "report.html").read_text("utf-8")
