import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mse.uncertainty.autocorrelation import LognormalError
from mse.uncertainty.streams import Streams


@given(st.integers(0, 2_400), st.integers(1, 600))
def test_a_replicate_has_the_same_numbers_in_any_span(start, count):
    whole = Streams.between(7, 0, 3_000).normal("x", 2)
    part = Streams.between(7, start, start + count).normal("x", 2)
    np.testing.assert_array_equal(part, whole[:, start : start + count])


def test_seeds_purposes_and_blocks_share_no_number():
    drawn = [Streams.between(s, 0, 3_000).normal(purpose) for s in (1, 2) for purpose in "ab"]
    assert len(np.unique(drawn)) == 12_000


def test_more_years_leave_the_earlier_ones_alone():
    streams = Streams.between(1, 0, 10)
    np.testing.assert_array_equal(streams.normal("x", 50)[:20], streams.normal("x", 20))


def test_multipliers_average_one_and_keep_their_marginal_spread_when_autocorrelated():
    count = 40_000
    multipliers = LognormalError(0.6, 0.7).multipliers(Streams.between(1, 0, count).normal("r", 30))
    for year in multipliers[[0, -1]]:
        assert abs(year.mean() - 1) < 4 * year.std() / np.sqrt(count)
        assert abs(np.log(year).std() - 0.6) < 4 * 0.6 / np.sqrt(2 * count)
    correlation = np.corrcoef(np.log(multipliers[-2:]))[0, 1]
    assert abs(correlation - 0.7) < 4 * (1 - 0.7**2) / np.sqrt(count)


def test_without_bias_correction_the_median_is_the_bias():
    error = LognormalError(0.6, 0.7, bias=1.2, bias_correction=False)
    np.testing.assert_allclose(error.multipliers(np.zeros((3, 1))), 1.2)
