import numpy as np
import pytest

from noisemon.science.lag_windows import LagWindows

# The middle periods of the bands are 6 s and 3 s, and the largest lag is 100 s.
LAG_WINDOWS = LagWindows(2.0, 200, bands_s=((2.0, 18.0), (2.0, 4.5)), velocity_km_s=(2.0, 4.0))


@pytest.mark.parametrize(("band", "expected_s"), [(0, (19, 62)), (1, (22, 56))])
def test_the_signal_window_opens_one_period_early_and_closes_two_late(band, expected_s):
    assert LAG_WINDOWS.signal_window_s(np.array(100.0), band) == pytest.approx(expected_s)


def test_the_signal_window_leaves_out_lag_zero_and_the_last_fifth_and_is_never_empty():
    start_s, end_s = LAG_WINDOWS.signal_window_s(np.array([0.0, 5000.0]))
    assert start_s.tolist() == [0.5, 79]
    assert end_s.tolist() == [12, 80]


def test_the_mask_and_the_window_in_samples_hold_the_same_lags_on_both_sides():
    distance_km = np.array([101.0])
    (start,), (end,) = LAG_WINDOWS.signal_window_samples(distance_km)
    masked_lags = (
        np.flatnonzero(LAG_WINDOWS.signal_mask(distance_km)[0]) - LAG_WINDOWS.max_lag_samples
    )
    assert (start, end) == (39, 125)
    assert masked_lags.tolist() == [*range(-124, -38), *range(39, 125)]


def test_a_pair_holds_signal_while_the_fastest_wave_comes_before_the_coda():
    assert LAG_WINDOWS.holds_signal(np.array([319.0, 321.0])).tolist() == [True, False]


def test_the_bins_span_the_whole_band():
    periods_s = LAG_WINDOWS.bin_periods_s
    assert (np.diff(periods_s) < 0).all()
    assert periods_s[[0, -1]] == pytest.approx([18, 2], rel=0.06)
    assert LAG_WINDOWS.measure_count == 2 * 4 + len(periods_s)
