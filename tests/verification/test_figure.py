"""The verdicts: each kind of figure can miss."""

import math

import pytest

from mse.verification.figure import Disagreement, Figure, column, worst_row

KNOWN = Disagreement("2.5", "The table has a misprint.")


@pytest.mark.parametrize(
    ("figure", "verdict"),
    [
        (Figure("", "2.00", 2.004), "ok"),
        (Figure("", "2.00", 2.006), "MISS"),
        (Figure("", "-2.00", -2.19, relative=0.1), "ok"),
        (Figure("", "2.00", 2.21, relative=0.1), "MISS"),
        (Figure("", "2.00", 2.3, relative=0.1, absolute=0.4), "ok"),
        (Figure("", "2.00", 2.3, use="fit"), "MISS"),
        (Figure("", "<5", 4.9), "ok"),
        (Figure("", "<5", 5.1), "MISS"),
        (Figure("", ">5", 4.9), "MISS"),
        (Figure("", "2.00", 2.46, known=KNOWN), "known"),
        (Figure("", "2.00", 2.7, known=KNOWN), "MISS"),
        (Figure("", "2.00", 9, use="show"), "shown"),
        (Figure("", "2.00", math.nan, use="show"), "MISS"),
    ],
)
def test_verdict(figure, verdict):
    assert figure.verdict == verdict


@pytest.mark.parametrize("last", [1.02, math.nan])
def test_a_column_is_shown_by_the_row_furthest_beyond_its_own_tolerance(last):
    worst = worst_row("Eggs", ["a", "b", "c"], ["0", "100", "1.00"], [0.4, 100.9, last], 0.01)
    assert (worst.name, worst.verdict) == ("Eggs: worst of 3, c", "MISS")


def test_a_known_row_does_not_hide_a_smaller_miss():
    rows = column("Eggs", "abc", ["2.00", "2.00", "2.00"], [2.0, 2.5, 2.1], 0, {"b": KNOWN})
    assert [figure.verdict for figure in rows] == ["MISS", "known"]
