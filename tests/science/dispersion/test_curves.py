"""Whole curves from Bessel-function spectra, whose velocities are known exactly."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import jn_zeros, jnp_zeros

from benchmarks import _dispersion_cases as cases
from noisemon.science.dispersion import Curve
from noisemon.science.dispersion.bessel import true_kr
from noisemon.science.dispersion.measure import Correlation, Measured, measure
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.selection import Criteria, Survey, select
from noisemon.simulate.world import SmoothCurve

CRUST, BAND_S = SmoothCurve(2.8, 3.9, 18.0), (4, 50)


def errors(period_s, picks, velocity, path=0):
    truth = [cases.group_velocity(velocity, period_s), velocity(period_s), velocity(period_s)]
    return np.abs(picks.accepted_km_s[path] / truth - 1)


def test_crossings_are_the_zeros_of_the_bessel_functions():
    phase_rad = (np.arange(6) + 0.75) * np.pi
    assert true_kr(phase_rad, horizontal=False) == pytest.approx(jn_zeros(0, 6), abs=1e-3)
    assert true_kr(phase_rad, horizontal=True) == pytest.approx(jnp_zeros(1, 6), abs=1e-3)


@pytest.mark.parametrize(
    ("velocity", "distance_km", "band_s", "rate_hz", "max_lag_s", "component"),
    [
        (CRUST, 300, BAND_S, 1, 600, "ZZ"),
        (SmoothCurve(3.1, 4.4, 20), 300, BAND_S, 1, 600, "TT"),
        (SmoothCurve(0.35, 0.9, 1.2), 1.5, (0.2, 2), 25, 30, "ZZ"),
        (SmoothCurve(3.6, 5.2, 150), 5000, (20, 280), 0.2, 5000, "RR"),
    ],
)
def test_every_scale_without_a_reference(
    velocity, distance_km, band_s, rate_hz, max_lag_s, component
):
    spectrum = cases.aki(velocity, distance_km, component != "ZZ")
    trace = cases.from_spectrum(spectrum, band_s, rate_hz, max_lag_s)
    period_s, picks = cases.picks_of(trace, distance_km, rate_hz, component)
    cycles = distance_km / velocity(period_s) / period_s
    inside = (period_s >= band_s[0]) & (period_s <= 0.9 * band_s[1]) & (cycles > 3)
    worst = errors(period_s, picks, velocity)[:, inside].max(axis=1)
    assert inside.sum() >= 10
    assert (worst < [0.015, 0.003, 0.003]).all()


def test_crossings_reach_shorter_paths():
    trace = cases.from_spectrum(cases.aki(CRUST, 25), (2, 30), 2, 300)
    period_s, picks = cases.picks_of(trace, 25, 2)
    (at,) = np.flatnonzero(period_s == 10)
    assert picks.reason[0, :, at].tolist() == [Reason.TOO_CLOSE, Reason.TOO_CLOSE, 0]
    assert errors(period_s, picks, CRUST)[2, at] < 0.003


@pytest.mark.parametrize("size", [1.5, 5, 15])
@pytest.mark.parametrize("time_s", [100, 125, 175, 230])
def test_a_strong_second_arrival_in_a_narrow_band(size, time_s):
    """The true arrival is near 148 s, with a spectral amplitude of 0.09."""

    def spectrum(frequency_hz):
        band = 0.09 * size * np.exp(-0.5 * ((frequency_hz * 10 - 1) / 0.06) ** 2)
        return cases.aki(CRUST, 400)(frequency_hz) + band * np.cos(
            2 * np.pi * frequency_hz * time_s
        )

    period_s, picks = cases.picks_of(cases.from_spectrum(spectrum, BAND_S, 1, 800), 400)
    found = errors(period_s, picks, CRUST)
    assert (np.nanmax(found, axis=1) < [0.03, 0.01, 0.02]).all()
    assert np.isfinite(found[:, np.isin(period_s, [20, 25, 30])]).all()
    assert set(picks.reason[0][:, np.isin(period_s, [5, 6])].flat) <= {0, Reason.AMBIGUOUS_CYCLE}


def test_pure_noise_gives_no_curve():
    survey = cases.survey_of(np.random.default_rng(0).standard_normal((40, 1201)), [200] * 40)
    assert select(survey, Criteria()).reason.all()


def test_a_one_sided_arrival_is_not_folded_into_noise():
    clean = cases.from_spectrum(cases.aki(CRUST, 300), BAND_S)
    clean[600:] = 0
    noisy = cases.with_noise(clean, 0.15, np.random.default_rng(0), BAND_S)
    snr = [cases.picks_of(trace, 300)[1].snr[0, 0] for trace in (noisy, noisy + noisy[::-1])]
    period_s = cases.picks_of(noisy, 300)[0]
    assert np.median((snr[0] / snr[1])[(period_s >= 5) & (period_s <= 12)]) > 1.2


@pytest.fixture(scope="module")
def basin():
    """Paths that all hold many cycles, in ground unlike the earth model."""
    velocity, distance_km = SmoothCurve(1.2, 1.9, 2.0), np.geomspace(25, 60, 12)
    traces = [cases.from_spectrum(cases.aki(velocity, d), (0.7, 2), 5, 150) for d in distance_km]
    rng = np.random.default_rng(0)
    traces = [cases.with_noise(trace, 0.03, rng, (0.7, 2), 5) for trace in traces]
    return velocity, cases.survey_of(traces, distance_km, 5)


def test_a_path_alone_admits_an_ambiguous_cycle(basin):
    picks = select(basin[1], Criteria(), together=False)
    at = basin[1].period_s == 1
    assert (picks.reason[:, 1, at] == Reason.AMBIGUOUS_CYCLE).all()
    assert not picks.reason[:, 0, at].any()


def test_the_network_is_its_own_reference(basin):
    velocity, survey = basin
    phase_km_s = select(survey, Criteria()).accepted_km_s[:, 1, survey.period_s == 1]
    assert phase_km_s == pytest.approx(float(velocity(1.0)), rel=0.002)


def test_the_users_curve_fixes_the_cycle(basin):
    velocity, survey = basin
    period_s = np.linspace(0.5, 3, 6)
    curve = Curve(period_s, 1.01 * velocity(period_s), np.nan * period_s)
    phase_km_s = select(survey, Criteria(), curve, False).accepted_km_s[0, 1, survey.period_s == 1]
    assert phase_km_s == pytest.approx(float(velocity(1.0)), rel=0.002)


@pytest.fixture(scope="module")
def bundle():
    """Ten parallel paths, of which the last is 12% slow."""
    distance_km = [*(400.0 + 3 * np.arange(9)), 410]
    seen_km = [*distance_km[:-1], 410 / 0.88]
    traces = [cases.from_spectrum(cases.aki(CRUST, d), BAND_S, 1, 700) for d in seen_km]
    ends_deg = np.array([(0.05 * k, 0, 0.05 * k, d / 111.3) for k, d in enumerate(distance_km)])
    return cases.survey_of(traces, distance_km, ends_deg=ends_deg)


def test_a_path_unlike_its_neighbours_is_rejected(bundle):
    shown = (bundle.period_s >= 5) & (bundle.period_s <= 30)
    reason = select(bundle, Criteria()).reason[:, :, shown]
    assert not reason[:-1].any()
    assert (reason[-1, :2] > 0).all()
    assert (reason[-1, 0] == Reason.UNLIKE_NEIGHBOURS).all()


def test_neighbours_repair_a_cycle_skip(bundle):
    """One path has short periods only, where the user's curve is a cycle too fast."""
    period_s, measured = bundle.period_s, bundle.measured
    snr = measured.snr.copy()
    snr[0, period_s > 6] = 1
    survey = replace(bundle, measured=replace(measured, snr=snr))
    curve = Curve(period_s, CRUST(period_s) * np.where(period_s < 10, 1.04, 1), np.nan * period_s)
    alone, together = (select(survey, Criteria(), curve, each) for each in (False, True))
    at = period_s == 5
    assert alone.velocity_km_s[0, 1, at] > 1.02 * CRUST(5.0)
    assert together.accepted_km_s[0, 1, at] == pytest.approx(float(CRUST(5.0)), rel=0.001)


def test_disagreeing_methods_are_both_reported(bundle):
    measured = bundle.measured
    nudged = measured.crossing_rad + 1.5 * (bundle.period_s == 20)
    picks = select(replace(bundle, measured=replace(measured, crossing_rad=nudged)), Criteria())
    assert picks.reason[0, :, bundle.period_s == 20].tolist() == [
        [0, *[Reason.METHODS_DISAGREE] * 2]
    ]


@pytest.mark.filterwarnings("error")
def test_no_trace_or_geometry_breaks_the_measurement():
    rng = np.random.default_rng(0)
    for trial in range(150):
        lags = int(rng.choice([11, 25, 100, 700]))
        lag = np.arange(lags)
        shapes = rng.standard_normal(lags), 0 * lag, 1 + 0 * lag, np.cos(lag), lag == lags // 3
        trace = np.float32(shapes[trial % 5] * 10.0 ** rng.integers(-20, 10))
        short_s = 2 * 10 ** rng.uniform(0, 1)
        band_s, distance_km = (
            (short_s, short_s * 10 ** rng.uniform(0.1, 2)),
            10 ** rng.uniform(-2, 4),
        )
        period_s = np.geomspace(*band_s, rng.integers(1, 20))
        both = np.stack([trace, -trace if trial % 7 == 0 else trace])
        measured = measure(Correlation(both, 1, distance_km, band_s, (1, 5)), period_s)
        place = np.array([distance_km]), np.full((1, 4), np.nan)
        picks = select(Survey("ZZ", period_s, *place, Measured.of([measured])), Criteria())
        assert (picks.sigma_km_s[picks.reason == 0] > 0).all()
