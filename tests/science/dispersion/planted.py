"""Traces and measurements with known dispersion, for the tests of this package."""

import numpy as np

from benchmarks import _dispersion_cases as cases
from noisemon.science.dispersion.arrivals import Arrivals
from noisemon.science.dispersion.bank import filter_bank
from noisemon.science.dispersion.measure import Measured
from noisemon.science.dispersion.reference import Reference
from noisemon.science.filters import band_gain
from noisemon.simulate.world import SmoothCurve

CRUST = SmoothCurve(2.8, 3.9, 18.0)
"""Phase velocity in km/s, as a function of period."""

BAND_S = (4, 50)


def record(distance_km, rate_hz=1.0, start_s=0.0, length_s=1500):
    """An earthquake record through `CRUST`, with energy from 4 to 60 s."""
    frequency_hz = np.fft.rfftfreq(round(length_s * rate_hz), 1 / rate_hz).clip(1e-9)
    time_s = distance_km / CRUST(1 / frequency_hz) - start_s
    amplitude = band_gain(frequency_hz, (4, 60), rate_hz / 2) / (1 + (frequency_hz / 0.05) ** 2)
    return 1e-12 * np.fft.irfft(amplitude * np.exp(-2j * np.pi * frequency_hz * time_s))


def spike(time_s, samples=1500):
    """An undispersed arrival of unit height, at 1 Hz. It may fall between samples."""
    frequency_hz = np.fft.rfftfreq(samples)
    return np.fft.irfft(np.exp(-2j * np.pi * frequency_hz * time_s))


def bank_of(trace):
    """The FTAN image of a trace at 1 Hz, from 8 to 30 s, for arrivals from 150 to 400 s."""
    return filter_bank(trace, rate_hz=1.0, start_s=0, band_s=(8, 30), window_s=(150, 400))


def correlation(distance_km, max_lag_s=600):
    """A vertical two-sided correlation through `CRUST`, at 1 Hz and without noise."""
    return cases.from_spectrum(cases.aki(CRUST, distance_km), BAND_S, 1, max_lag_s)


def guide(period_s, time_s):
    """Arrivals that hold nothing but these group times."""
    period_s = np.asarray(period_s, float)
    unknown = np.full(len(period_s), np.nan)
    return Arrivals(
        distance_km=np.nan,
        period_s=period_s,
        time_s=np.broadcast_to(time_s, period_s.shape),
        time_sigma_s=unknown,
        lag_rad=unknown,
        lag_sigma_rad=unknown,
        branch=unknown,
        snr=unknown,
        reason=unknown,
    )


def crust_reference(period_s, spread=0.03):
    """The true velocities of `CRUST`."""
    group_km_s = cases.group_velocity(CRUST, period_s)
    return Reference(CRUST(period_s), group_km_s, np.full(len(period_s), spread))


def exact_measurements(distance_km, period_s):
    """What both methods would give in the far field of `CRUST`, with all cycles but one lost."""
    distance_km = np.asarray(distance_km, float)[:, None]
    kr = 2 * np.pi * distance_km / period_s / CRUST(period_s)
    lost_cycles = np.floor(kr[:, -1:] / (2 * np.pi))
    phase_rad = kr - 2 * np.pi * lost_cycles
    time_s = distance_km / cases.group_velocity(CRUST, period_s)
    return Measured(
        snr=np.full(kr.shape, 20.0),
        reason=np.zeros(kr.shape),
        time_s=time_s,
        time_sigma_s=0.01 * time_s,
        ftan_rad=phase_rad,
        ftan_sigma_rad=np.full(kr.shape, 0.3),
        ftan_branch=np.zeros(kr.shape),
        crossing_rad=phase_rad,
        crossing_sigma_rad=np.full(kr.shape, 0.3),
        crossing_branch=np.zeros(kr.shape),
        crossing_time_s=time_s,
    )
