import numpy as np
import pytest

from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.trends import DailyErrors, weigh_trends
from noisemon.times import DAY
from tests.science.diagnosis.support import START_NS, Fault, Run, network_of

DAYS = np.arange(30)


def trends_with(error_s, scatter_s=0.05, is_first=False, stations=8):
    """Station 0 has that error, or NaN where it has no data. All claim sigmas of 0.05 s."""
    errors_s = np.random.default_rng(0).normal(0, scatter_s, (stations, 30))
    errors_s[0] += error_s
    sigma_s = np.where(np.isnan(errors_s), np.nan, 0.05)
    days = DailyErrors(100, np.nan_to_num(errors_s), sigma_s, np.full(errors_s.shape, 0.5))
    return weigh_trends(days, 0.2, np.full(stations, is_first))


@pytest.mark.parametrize("scatter_s", [0.05, 0.1])
def test_healthy_days_show_no_trend_even_if_their_sigmas_are_too_small(scatter_s):
    assert max(each.log_odds for each in trends_with(0, scatter_s, stations=50)) < 2


def test_a_constant_is_no_trend():
    assert trends_with(1.0)[0].log_odds == pytest.approx(trends_with(0)[0].log_odds, abs=1e-6)


def test_a_small_step_is_found_and_dated_across_a_gap():
    trend, *others = trends_with(np.repeat([0, np.nan, 0.3], [15, 5, 10]))
    assert trend.log_odds > 5
    assert trend.onset_day == 120
    assert max(each.log_odds for each in others) < 0


def test_a_drift_from_a_stations_first_day_needs_less_evidence_than_another():
    later = trends_with(0.015 * DAYS)[0]
    from_the_start = trends_with(0.015 * DAYS, is_first=True)[0]
    assert from_the_start.log_odds > max(later.log_odds, 5)


def test_a_station_with_two_days_is_not_judged():
    trends = trends_with(np.repeat([np.nan, 0, 1], [28, 1, 1]))
    assert [each.station for each in trends] == list(range(1, 8))


def test_daily_errors_follow_the_truth_and_are_unknown_without_data():
    faults = Fault((2,), 9 * 24, error_s=0.3), Fault((2,), 3 * 24, 4 * 24, absent=True)
    history = Run(faults, network_of(tick_ns=DAY, reference_days=5)).measure(12 * 24).history
    days = DailyErrors.of(history, Scatter.recalled(history))
    first = START_NS // DAY - days.first_day
    assert np.flatnonzero(np.isnan(days.sigma_s[2, first:])).tolist() == [3]
    assert days.error_s[2, first + 4 :] == pytest.approx([0] * 5 + [0.3] * 3, abs=0.08)
