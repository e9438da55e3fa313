"""FTAN on one-sided records with planted dispersion."""

import numpy as np
import pytest

from benchmarks._dispersion_cases import group_velocity
from noisemon.errors import InputError
from noisemon.science.dispersion import ftan
from tests.science.dispersion.planted import CRUST, record

PERIODS_S = np.array([6, 8, 12, 16, 24, 32.0])


@pytest.mark.parametrize(("rate_hz", "start_s"), [(1, 0), (20, -60.3), (2, 100.25)])
def test_times_and_phases_count_from_the_origin(rate_hz, start_s):
    found = ftan(record(800, rate_hz, start_s), rate_hz, 800, PERIODS_S[::-1], start_s=start_s)
    assert found.accepted.all()
    assert found.velocity_km_s == pytest.approx(group_velocity(CRUST, found.period_s), rel=0.003)
    true_cycles = 800 / CRUST(found.period_s) / found.period_s
    extra_cycles = found.lag_rad / (2 * np.pi) - true_cycles
    assert extra_cycles == pytest.approx(round(extra_cycles[0]), abs=0.02)


def test_sigmas_match_the_scatter():
    clean = record(800)
    truth = ftan(clean, 1, 800, [12, 16, 24])
    noises = np.random.default_rng(0).standard_normal((60, len(clean)))
    time_misfits = []
    phase_misfits = []
    for noise in 0.15 * np.abs(clean).max() * noises:
        found = ftan(clean + noise, 1, 800, [12, 16, 24])
        time_misfits.append((found.time_s - truth.time_s) / found.time_sigma_s)
        wrapped_rad = np.angle(np.exp(1j * (found.lag_rad - truth.lag_rad)))
        phase_misfits.append(wrapped_rad / found.lag_sigma_rad)
    assert 0.6 < np.nanstd(time_misfits) < 1.3
    assert 0.6 < np.nanstd(phase_misfits) < 1.3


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
