from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.location.measure import EventRecord, PickSettings, measure_path, pick_event
from tests.science.location.planted import PERIODS_S, PICK_SETTINGS, SOURCE, place_at, pulse


def measured_path(distance_km, pick_settings=PICK_SETTINGS):
    """The path of a stack that holds one pulse each way, at 3 km/s."""
    one_side = pulse(distance_km / 3)
    correlation = np.concatenate([one_side[:0:-1], one_side])
    remote = ("FAR", place_at(0, distance_km))
    return measure_path(("NEAR", SOURCE), remote, "rayleigh", correlation, pick_settings)


def test_an_octave_has_four_periods_in_the_middles_of_equal_steps():
    periods_s = PickSettings(1, (8, 16), (1.5, 4.5)).periods_s
    assert np.log2(periods_s) == pytest.approx([3.125, 3.375, 3.625, 3.875])


def test_the_transverse_of_a_wave_that_travels_north_is_east():
    up_north_east = np.array([[1.0], [2.0], [3.0]])
    record = EventRecord("FAR", place_at(0, 300), 0, up_north_east)
    assert record.trace("rayleigh", SOURCE) == 1
    assert record.trace("love", SOURCE) == pytest.approx(3)


def test_a_vertical_record_has_no_love_wave():
    assert EventRecord("FAR", place_at(0, 300), 0, np.ones((1, 10))).trace("love", SOURCE) is None


def test_a_stack_gives_the_slowness_of_its_path():
    assert measured_path(300).slowness_s_km == pytest.approx(1 / 3, rel=0.002)


def test_a_period_needs_a_path_of_two_wavelengths():
    good = measured_path(90).picks.good
    assert PERIODS_S[good].tolist() == PERIODS_S[PERIODS_S < 15].tolist()


def test_a_wave_shorter_than_the_depth_is_not_used():
    good = measured_path(300, replace(PICK_SETTINGS, depth_km=30)).picks.good
    assert PERIODS_S[good].tolist() == PERIODS_S[PERIODS_S > 10].tolist()


def test_two_good_periods_are_too_few():
    assert not measured_path(300, replace(PICK_SETTINGS, depth_km=42)).picks.good.any()


def test_an_events_picks_count_from_the_catalogues_origin_time():
    picks = pick_event(
        pulse(150), start_s=-50, origin_s=7, window_s=(60, 140), pick_settings=PICK_SETTINGS
    )
    assert picks.time_s == pytest.approx(100, abs=0.1)
