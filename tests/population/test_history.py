import numpy as np
import pytest

import mse
from tests import reference
from tests.support import COLUMNS, STEADY, fished_stock, paths, run, stock, write_by_year

F_BY_YEAR = (0.1, 0.2, 0.3, 0.4, 0.5, 0.35)


def history(stock, **tables):
    return run(stock=stock, spawning=None, **tables)["history"].to_dataset().isel(replicate=0)


def cohorts():
    numbers = [reference.per_recruit_numbers(F_BY_YEAR[0])]
    for f in F_BY_YEAR:
        numbers.append([1.0, *reference.aged(numbers[-1], f)[1:]])
    return numbers


def test_static_spr_holds_each_years_mortality_for_ever(tmp_path):
    by_hand = [reference.spr(f) for f in F_BY_YEAR]
    np.testing.assert_allclose(history(fished_stock(tmp_path))["spr"], by_hand, rtol=1e-12)


def test_transitional_spr_follows_the_cohorts_into_the_projection(tmp_path):
    unfished = reference.spawning(reference.per_recruit_numbers(0), 0, reference.SSB)
    pairs = zip(cohorts(), (*F_BY_YEAR, 0.25), strict=True)
    by_hand = [reference.spawning(numbers, f, reference.SSB) / unfished for numbers, f in pairs]
    tables = {"stock": fished_stock(tmp_path), "status": {"spr_type": "transitional"}}
    np.testing.assert_allclose(history(**tables)["spr"], by_hand[:-1], rtol=1e-12)
    projected = paths({"rule": "constant_f", "f_target": 0.25}, spawning=None, **tables)
    assert projected["spr"][0, 0] == pytest.approx(by_hand[-1])


def test_tep_uses_the_assessed_numbers_and_the_projection_carries_on(tmp_path):
    numbers = [[n * (1 + year) for n in (900, 500, 300, 100, 60, 80)] for year in range(6)]
    assessed = fished_stock(tmp_path, numbers=write_by_year(tmp_path / "n.csv", numbers))
    pairs = zip(numbers, F_BY_YEAR, strict=True)
    teps = [reference.spawning(each, f, reference.SSB) for each, f in pairs]
    np.testing.assert_allclose(history(assessed)["tep"], teps, rtol=1e-12)

    rule = {"rule": "constant_f", "f_target": 0.2}
    first = paths(rule, stock=assessed, spawning=None, recruitment=STEADY).isel(replicate=0, year=0)
    depletion = teps[-2] / reference.spawning(reference.per_recruit_numbers(0), 0, reference.SSB)
    recruits = 3 * depletion / (0.25 + 2.75 * depletion / 1000)
    start = [recruits, *reference.aged(numbers[-1], F_BY_YEAR[-1])[1:]]
    assert first["year"] == 2007
    assert first["catch"].item() == pytest.approx(reference.catch(start, 0.2))


def test_reference_years_are_a_setting_and_are_recorded(tmp_path):
    early, late = COLUMNS["selectivity"], [0, 0, 0.1, 0.2, 0.2, 0.2]
    f_table = write_by_year(tmp_path / "f.csv", [early, early, late])
    targets = {}
    for years in ([2001, 2002], [2003, 2003]):
        result = run(stock=stock(fishing_mortality=f_table, reference_years=years), spawning=None)
        targets[result.attrs["reference_years"]] = result["reference_points"]["f_spr_target"][0]
    assert reference.spr(targets["2001-2002"].item()) == pytest.approx(0.3)
    assert targets["2003-2003"] > 1.5 * targets["2001-2002"]
    with pytest.raises(mse.InputError, match="within 2001 to 2003"):
        run(stock=stock(fishing_mortality=f_table, reference_years=[1999, 2002]))
