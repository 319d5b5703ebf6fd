from types import SimpleNamespace

import numpy as np

from mse.management.rules import FortyTen, Ices
from mse.management.situation import Estimate, Situation

REFERENCE = SimpleNamespace(unfished_output=1000.0, reference_output=400.0, limit=100.0)


def advice(rule, *outputs):
    estimate = Estimate(np.array(outputs, dtype=float), None, None)
    return rule(Situation(2020, 2019, REFERENCE, None, {}, None, estimate))


def test_ices_falls_in_proportion_below_the_trigger():
    rule = Ices(f_target=0.3, trigger=200)
    np.testing.assert_allclose(advice(rule, 0, 50, 200, 900), [0, 0.075, 0.3, 0.3], atol=1e-15)
    np.testing.assert_allclose(advice(Ices(f_target=0.3, trigger_fraction=0.5), 100), 0.15)
    np.testing.assert_allclose(advice(Ices(f_target=0.3, trigger=0), 0, 5), 0.3)


def test_ices_can_close_below_the_limit():
    rule = Ices(f_target=0.3, trigger=200, close_below_limit=True)
    np.testing.assert_allclose(advice(rule, 99.9, 100), [0, 0.15])


def test_forty_ten_and_its_flatfish_form():
    outputs = 0, 100, 250, 400, 2000
    np.testing.assert_allclose(advice(FortyTen(f_target=1), *outputs), [0, 0, 0.8, 1, 1])
    flatfish = FortyTen(f_target=1, upper=0.25, lower=0.05)
    np.testing.assert_allclose(advice(flatfish, 50, 100, 250), [0, 0.625, 1])
