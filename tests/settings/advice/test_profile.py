from dataclasses import replace

import pytest

from noisemon.settings.advice.given import Given
from noisemon.settings.advice.network import Network
from noisemon.settings.advice.profile import advise_profile

REGIONAL = Network(
    stations=10,
    three_component_stations=0,
    takes_all_pairs=True,
    pairs=45,
    longest_pair_km=300,
    spacing_km=50,
    recorded_rate_hz=100,
)


def advised(given=None, **network_changes):
    return advise_profile(replace(REGIONAL, **network_changes), Given(given or {}))


@pytest.mark.parametrize(
    ("spacing_km", "rate_hz", "band_s"),
    [(0.5, 25, (0.1, 2)), (50, 2, (2, 30)), (900, 0.5, (8, 150))],
)
def test_wider_spacing_gets_longer_periods(spacing_km, rate_hz, band_s):
    profile = advised(spacing_km=spacing_km)
    assert profile.sampling_rate_hz == rate_hz
    assert profile.band_s == band_s


def test_slow_records_are_not_upsampled_and_move_the_band():
    profile = advised(recorded_rate_hz=0.1)
    assert profile.sampling_rate_hz == 0.1
    assert profile.band_s == (30, 150)


def test_a_shorter_band_of_the_user_raises_the_rate():
    assert advised({"band_s": [0.5, 10]}).sampling_rate_hz == 5
    assert advised({"band_s": [0.05, 1]}).sampling_rate_hz == 100


def test_the_lags_hold_the_slowest_wave_on_the_longest_path():
    # 1.25 * 300 km / 1.5 km/s + 4 * 30 s is 370 s, which is rounded up.
    assert advised().max_lag_s == 400


def test_long_lags_lengthen_the_window_as_far_as_the_slot_allows():
    assert advised({"max_lag_s": 1200}).window_s == 2400
    profile = advised({"slot_s": 600})
    assert profile.window_s == 600
    assert profile.max_lag_s == 300


@pytest.mark.parametrize(
    ("stations", "with_horizontals", "components"), [(30, 16, "ZNE"), (30, 15, "Z"), (31, 31, "Z")]
)
def test_small_networks_of_mostly_three_components_get_all_nine(
    stations, with_horizontals, components
):
    profile = advised(stations=stations, three_component_stations=with_horizontals)
    assert profile.components == components
