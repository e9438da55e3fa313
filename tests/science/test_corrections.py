import numpy as np
import pytest

from noisemon.science.corrections import (
    Adjustment,
    Correction,
    Corrections,
    adjust,
    pair_adjustments,
)
from noisemon.science.lag_windows import LagWindows
from noisemon.science.window_power import slot_sums
from noisemon.times import DAY, HOUR, MINUTE

# At 100 km the signal window ends at 62 s, which is 38 s short of the largest lag.
LAG_WINDOWS = LagWindows(2.0, 200, bands_s=((2.0, 18.0),), velocity_km_s=(2.0, 4.0))
DISTANCE_KM = np.full(3, 100.0)
STATIONS = (np.array(["A", "A", "B"]), np.array(["B", "C", "C"]))


def slot_of_pulses(lags_s, signs):
    from_peak_s = LAG_WINDOWS.lags_s - np.array(lags_s)[:, None]
    pulses = np.array(signs)[:, None] * np.exp(-((from_peak_s / 3) ** 2))
    traces = np.float32(pulses)[:, None]
    return slot_sums(np.arange(3), traces, np.ones((3, 1)), DISTANCE_KM, LAG_WINDOWS)


def test_overlapping_errors_add_and_their_signs_multiply():
    drifting = Correction("A", 0, 4 * DAY, offset_s=1, drift_s_per_day=0.5, sign=-1)
    stepped = Correction("A", DAY, 3 * DAY, offset_s=10, sign=-1)
    corrections = Corrections([drifting, stepped])
    assert corrections.at("A", DAY) == (11.5, 1)
    assert corrections.at("A", 3 * DAY) == (2.5, -1)
    assert corrections.at("B", DAY) == (0, 1)


def test_a_slot_takes_the_rounded_error_at_its_middle_and_leaves_out_healthy_stations():
    drifting = Correction("A", 0, DAY, offset_s=0.1, drift_s_per_day=24)
    negligible = Correction("B", 0, DAY, offset_s=0.1)
    assert Corrections([drifting, negligible]).during(0, HOUR, step_s=0.25) == {"A": (0.5, 1)}


@pytest.mark.parametrize(
    "correction",
    [
        Correction("A", 50 * MINUTE, DAY, offset_s=3),
        Correction("A", -DAY, 10 * MINUTE, offset_s=3),
        Correction("A", 0, DAY, offset_s=3, sign=0),
    ],
)
def test_a_station_is_kept_out_if_its_fault_changes_within_the_slot_or_has_no_sign(correction):
    assert Corrections([correction]).during(0, HOUR, step_s=0.01) == {"A": (0, 0)}


def test_a_pair_moves_by_the_error_of_b_less_that_of_a():
    adjustments = {"B": Adjustment(2.0, -1), "C": Adjustment(0.5, 1)}
    shift_s, sign = pair_adjustments(adjustments, STATIONS, DISTANCE_KM, LAG_WINDOWS)
    assert shift_s.tolist() == [2, 0.5, -1.5]
    assert sign.tolist() == [-1, 1, -1]


@pytest.mark.parametrize(("error_s", "signs"), [(37, [1, 1, 1]), (39, [0, 1, 0])])
def test_a_shift_that_carries_the_surface_wave_out_of_range_keeps_the_pair_out(error_s, signs):
    _, sign = pair_adjustments({"B": Adjustment(error_s, 1)}, STATIONS, DISTANCE_KM, LAG_WINDOWS)
    assert sign.tolist() == signs


def test_adjusting_gives_the_traces_and_power_of_healthy_stations_in_a_copy():
    shift_s = np.array([30.3, 0, 0])
    sign = np.float32([1, 1, -1])
    faulty = slot_of_pulses(40 + shift_s, sign)
    healthy = slot_of_pulses([40, 40, 40], [1, 1, 1])
    adjusted = adjust(faulty, shift_s, sign, DISTANCE_KM, LAG_WINDOWS)
    assert np.allclose(adjusted.traces, healthy.traces, atol=1e-6)
    assert np.allclose(adjusted.power, healthy.power, atol=1e-6)
    assert faulty.traces[2].min() == -1
