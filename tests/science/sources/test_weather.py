import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.sources.weather import correlate_days, means_between


def slow_series(count):
    """Unrelated series of 60 days, each a running sum over a week."""
    rng = np.random.default_rng(0)
    return [np.convolve(rng.standard_normal(66), np.ones(7), "valid") for _ in range(count)]


def test_slow_series_that_are_unrelated_are_rarely_significant():
    series = slow_series(400)
    pairs = zip(series[::2], series[1::2], strict=True)
    alarms = [correlate_days(one, other).p_value < 0.05 for one, other in pairs]
    assert np.mean(alarms) < 0.08


def test_slow_series_that_are_related_are_significant():
    weather, other = slow_series(2)
    strength = weather + 0.3 * other
    found = correlate_days(weather, strength)
    assert found.low < np.corrcoef(weather, strength)[0, 1] < found.high
    assert found.p_value < 0.01


def test_few_common_days_and_a_constant_series_get_reasons():
    with pytest.raises(NotEnoughDataError, match="there are 4"):
        correlate_days(np.arange(5.0), np.array([1, 2, np.nan, 4, 3]))
    with pytest.raises(NotEnoughDataError, match="never changes"):
        correlate_days(np.arange(5.0), np.ones(5))


def test_daily_means_skip_blanks_and_take_any_order():
    times = np.array([25, 1, 5, 12])
    values = np.array([7, 1, 3, np.nan])
    means = means_between(times, values, np.array([0, 10, 20]), np.array([10, 20, 30]))
    np.testing.assert_array_equal(means, [2, np.nan, 7])
