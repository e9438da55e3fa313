"""What one correlation gives by itself."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import _dispersion_cases as cases
from noisemon.science.dispersion.correlation import Correlation, StackNoise
from noisemon.science.dispersion.green import sides
from noisemon.science.dispersion.measure import Measured, measure, measure_nonlinear
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.selection import Criteria, Survey, select
from tests.science.dispersion.planted import BAND_S, CRUST, correlation

PERIOD_S = np.array([8, 12, 16.0])


def path(trace, distance_km=300):
    return Correlation(sides(trace), 1, distance_km, BAND_S, velocity_limits_km_s=(1.5, 5))


def test_both_methods_give_kr_but_for_whole_cycles():
    measured = measure(path(correlation(300)), PERIOD_S)
    kr = 2 * np.pi * 300 / CRUST(PERIOD_S) / PERIOD_S
    for phase_rad in (measured.ftan_rad, measured.crossing_rad):
        assert np.angle(np.exp(1j * (phase_rad - kr))) == pytest.approx(0, abs=0.05)


def test_periods_that_are_not_searched_have_a_reason():
    measured = measure(path(correlation(15), 15), np.array([2, 30, 80.0]))
    assert measured.reason.tolist() == [Reason.NO_SIGNAL, Reason.TOO_CLOSE, Reason.NO_SIGNAL]
    assert np.isnan(measured.time_s).all()


def test_sub_stacks_that_disagree_raise_the_uncertainty():
    parts = np.array([correlation(distance_km) for distance_km in (299, 300, 301)], np.float32)
    alone = path(parts.mean(axis=0))
    noise = StackNoise(sides(parts), np.full(3, 1 / 3), PERIOD_S, white_rms=np.zeros(3))
    measured = measure(replace(alone, noise=noise), PERIOD_S)
    rad_per_km = 2 * np.pi / PERIOD_S / CRUST(PERIOD_S)
    assert measured.ftan_sigma_rad == pytest.approx(rad_per_km / np.sqrt(3), rel=0.05)


def test_a_nonlinear_stack_gives_the_times_and_the_linear_one_their_errors():
    noisy = path(cases.with_noise(correlation(300), 0.05, np.random.default_rng(0), BAND_S))
    clean = path(correlation(300))
    combined = measure_nonlinear(noisy, clean.sides, PERIOD_S)
    of_noisy = measure(noisy, PERIOD_S)
    assert combined.time_s == pytest.approx(measure(clean, PERIOD_S).time_s)
    assert combined.snr == pytest.approx(of_noisy.snr)
    assert combined.time_sigma_s == pytest.approx(of_noisy.time_sigma_s)


@pytest.mark.filterwarnings("error")
def test_no_trace_or_geometry_breaks_the_measurement():
    rng = np.random.default_rng(0)
    for trial in range(150):
        lags = int(rng.choice([11, 25, 100, 700]))
        lag = np.arange(lags)
        noise = rng.standard_normal(lags)
        shapes = [noise, np.zeros(lags), np.ones(lags), np.cos(lag), lag == lags // 3]
        causal = np.float32(shapes[trial % 5] * 10.0 ** rng.integers(-20, 10))
        acausal = -causal if trial % 7 == 0 else causal
        short_s = 2 * 10 ** rng.uniform(0, 1)
        band_s = (short_s, short_s * 10 ** rng.uniform(0.1, 2))
        distance_km = 10 ** rng.uniform(-2, 4)
        period_s = np.geomspace(*band_s, rng.integers(1, 20))

        odd = Correlation(np.stack([causal, acausal]), 1, distance_km, band_s, (1, 5))
        measured = Measured.of([measure(odd, period_s)])
        survey = Survey("ZZ", period_s, np.array([distance_km]), np.full((1, 4), np.nan), measured)
        picks = select(survey, Criteria())
        assert (picks.sigma_km_s[picks.accepted] > 0).all()
