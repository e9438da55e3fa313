import numpy as np
import pytest

from noisemon.times import HOUR, MINUTE
from tests.science.diagnosis.support import SHORT_PERIODS, SIX_KM, network_of


@pytest.mark.parametrize(("tick_h", "day_ticks"), [(1, 24), (6, 4), (24, 1)])
def test_lengths_of_time_are_counted_in_ticks(tick_h, day_ticks):
    network = network_of(tick_ns=tick_h * HOUR, reference_days=10)
    assert network.day_ticks == day_ticks
    assert network.reference_ticks == 10 * day_ticks
    assert network.ticks(48) == 2 * day_ticks
    assert network.ticks(0.1) == 1
    assert network.ring_ticks >= 3 * day_ticks


def test_the_middle_of_a_tick_is_exact_at_present_dates():
    (middle_ns,) = network_of().middles_ns(np.array([500_000], np.int32))
    assert middle_ns == 500_000 * HOUR + 30 * MINUTE


def test_levels_are_compared_at_rising_periods_inside_the_band():
    periods_s = network_of().level_periods_s
    assert np.all(np.diff([3, *periods_s, 12]) > 0)


def test_at_short_periods_errors_under_the_threshold_are_worth_following():
    assert network_of().least_error_s == 0.2
    assert network_of(SIX_KM / 70, SHORT_PERIODS).least_error_s < 0.1


def test_causal_waves_travel_from_a_to_b():
    network = network_of(np.array([(0.0, 0.0), (50.0, 0.0)]))
    assert network.heading_deg[0] % 360 == pytest.approx([270, 90])


def test_a_clock_runs_free_only_if_it_is_listed_and_another_is_not():
    some = network_of(trusted=[1], synchronised_ns={0: 0, 1: 0})
    assert np.flatnonzero(some.runs_free).tolist() == [0]
    assert not network_of(synchronised_ns=dict.fromkeys(range(6), 0)).runs_free.any()
