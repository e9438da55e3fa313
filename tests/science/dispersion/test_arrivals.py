"""FTAN on one-sided records with planted dispersion."""

import numpy as np
import pytest

from benchmarks._dispersion_cases import group_velocity
from noisemon.errors import InputError
from noisemon.science.dispersion import fold, ftan, greens_function
from noisemon.science.filters import band_gain
from noisemon.simulate.world import SmoothCurve

CRUST = SmoothCurve(2.8, 3.9, 18.0)
PERIODS_S = np.array([6, 8, 12, 16, 24, 32.0])


def record(distance_km, rate_hz=1.0, start_s=0.0, length_s=1500):
    frequency_hz = np.fft.rfftfreq(round(length_s * rate_hz), 1 / rate_hz).clip(1e-9)
    time_s = distance_km / CRUST(1 / frequency_hz) - start_s
    amplitude = band_gain(frequency_hz, (4, 60), rate_hz / 2) / (1 + (frequency_hz / 0.05) ** 2)
    return 1e-12 * np.fft.irfft(amplitude * np.exp(-2j * np.pi * frequency_hz * time_s))


@pytest.mark.parametrize(("rate_hz", "start_s"), [(1, 0), (20, -60.3), (2, 100.25)])
def test_times_and_phases_count_from_the_origin(rate_hz, start_s):
    found = ftan(record(800, rate_hz, start_s), rate_hz, 800, PERIODS_S[::-1], start_s=start_s)
    assert found.accepted.all()
    assert found.velocity_km_s == pytest.approx(group_velocity(CRUST, found.period_s), rel=0.003)
    cycles = found.lag_rad / (2 * np.pi) - 800 / CRUST(found.period_s) / found.period_s
    assert cycles == pytest.approx(round(cycles[0]), abs=0.02)


def test_sigmas_match_the_scatter():
    rng, clean = np.random.default_rng(0), record(800)
    noises = 0.15 * np.abs(clean).max() * rng.standard_normal((60, len(clean)))
    trials = [ftan(clean + noise, 1, 800, [12, 16, 24]) for noise in noises]
    for value, sigma in (("time_s", "time_sigma_s"), ("lag_rad", "lag_sigma_rad")):
        values, sigmas = ([getattr(t, name) for t in trials] for name in (value, sigma))
        away = np.array(values) - getattr(ftan(clean, 1, 800, [12, 16, 24]), value)
        away = np.angle(np.exp(1j * away)) if value == "lag_rad" else away
        assert 0.6 < np.nanstd(away / sigmas) < 1.3


def test_what_cannot_be_measured_has_a_reason():
    found = ftan(record(800), 1, 800, [1, 12, 300])
    assert found.reasons[:2] == ["no energy at this period", None]
    assert not found.accepted[2]
    assert ftan(record(800)[:100], 1, 800, [12]).reasons == ["the arrival lies beyond the trace"]
    assert ftan(np.zeros(500), 1, 200, [12]).reasons == ["low SNR"]


@pytest.mark.parametrize(
    ("trace", "distance_km"), [([np.nan] * 99, 1), ([1] * 3, 1), ([1] * 99, 0)]
)
def test_unusable_input_is_refused(trace, distance_km):
    with pytest.raises(InputError):
        ftan(trace, 1, distance_km, [10])


def test_the_greens_function_is_minus_the_derivative_of_the_symmetric_part():
    lag_s = np.arange(-400, 401) / 2
    green = greens_function(fold(np.exp(-(((lag_s + 50) / 5) ** 2))), 2)
    away = (lag_s[400:] - 50) / 5
    assert green == pytest.approx(away / 5 * np.exp(-(away**2)), abs=1e-6)
