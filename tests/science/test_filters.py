import numpy as np
import pytest

from noisemon.science.filters import (
    analytic,
    band_gain,
    bandpass,
    delay,
    ramp,
    rising_taper,
    running_mean,
)

RATE_HZ = 2.0
TIME_S = np.arange(800) / RATE_HZ


def envelope(centre_s=200):
    return np.exp(-(((TIME_S - centre_s) / 30) ** 2))


def wave_packet(period_s, centre_s=200):
    return envelope(centre_s) * np.cos(2 * np.pi * (TIME_S - centre_s) / period_s)


def test_the_ramp_rises_from_zero_to_one_and_stays_there():
    assert ramp([-3, 0, 1 / 3, 0.5, 1, 2]) == pytest.approx([0, 0, 0.25, 0.5, 1, 1])


def test_a_taper_and_its_reverse_sum_to_one():
    taper = rising_taper(7)
    assert taper + taper[::-1] == pytest.approx(1)


def test_the_gain_falls_over_a_quarter_of_each_corner_frequency():
    frequency_hz = np.array([0.075, 0.0875, 0.1, 0.4, 0.45, 0.5])
    gain = band_gain(frequency_hz, (2.5, 10.0), nyquist_hz=1.0)
    assert gain == pytest.approx([0, 0.5, 1, 1, 0.5, 0], abs=1e-6)


def test_the_gain_ends_by_nyquist():
    gain = band_gain(np.array([0.27, 0.3, 0.4]), (2.5, 10.0), nyquist_hz=0.3)
    assert gain == pytest.approx([1, 0, 0], abs=1e-6)


def test_the_band_pass_keeps_a_wave_inside_the_band_in_its_place_and_removes_one_outside():
    filtered = bandpass(wave_packet(5) + wave_packet(1.5), RATE_HZ, (2.5, 10.0))
    assert filtered == pytest.approx(wave_packet(5), abs=1e-6)


def test_each_trace_is_delayed_by_its_own_fraction_of_a_sample():
    moved = delay(np.stack([wave_packet(5)] * 2), RATE_HZ, [0.3, -7.1])
    assert moved[0] == pytest.approx(wave_packet(5, centre_s=200.3), abs=1e-9)
    assert moved[1] == pytest.approx(wave_packet(5, centre_s=192.9), abs=1e-9)


@pytest.mark.parametrize("delay_s", [380, 800, -800])
def test_what_leaves_a_trace_does_not_wrap_round(delay_s):
    assert delay(wave_packet(5), RATE_HZ, delay_s) == pytest.approx(0, abs=1e-9)


def test_the_analytic_signal_holds_the_trace_and_its_envelope():
    signal = analytic(wave_packet(5))
    assert signal.real == pytest.approx(wave_packet(5), abs=1e-9)
    assert np.abs(signal) == pytest.approx(envelope(), abs=1e-9)


@pytest.mark.parametrize("width", [0, 1, 2, 3, 8, 21, 30, 255])
def test_the_running_mean_is_a_centred_box_even_after_a_huge_spike(width):
    values = np.random.default_rng(0).uniform(1, 2, 100).astype(np.float32)
    values[3] = 1e20
    half = width // 2
    box = np.full(2 * half + 1, 1 / (2 * half + 1))
    expected = np.convolve(values.astype(float), box)[half : half + len(values)]
    assert running_mean(values[None], width)[0] == pytest.approx(expected, rel=1e-5)
