"""Whole curves from Bessel-function spectra, whose velocities are known exactly."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import _dispersion_cases as cases
from noisemon.science.dispersion import Curve
from noisemon.science.dispersion.picks import CROSSING_PHASE, FTAN_PHASE, GROUP
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.selection import Criteria, select
from noisemon.simulate.world import SmoothCurve
from tests.science.dispersion.planted import BAND_S, CRUST, correlation

BASIN = SmoothCurve(1.2, 1.9, 2.0)


def relative_errors(period_s, picks, velocity):
    """(series, periods) for the first path, NaN where a point is rejected."""
    phase_km_s = velocity(period_s)
    true_km_s = [cases.group_velocity(velocity, period_s), phase_km_s, phase_km_s]
    return np.abs(picks.accepted_km_s[0] / true_km_s - 1)


def curve_of(period_s, velocity_km_s):
    return Curve(period_s, velocity_km_s, np.full(len(period_s), np.nan))


@pytest.mark.parametrize(
    ("velocity", "distance_km", "band_s", "rate_hz", "max_lag_s", "component"),
    [
        (CRUST, 300, BAND_S, 1, 600, "ZZ"),
        (SmoothCurve(3.1, 4.4, 20), 300, BAND_S, 1, 600, "TT"),
        (SmoothCurve(0.35, 0.9, 1.2), 1.5, (0.2, 2), 25, 30, "ZZ"),
        (SmoothCurve(3.6, 5.2, 150), 5000, (20, 280), 0.2, 5000, "RR"),
    ],
)
def test_every_scale_is_measured_without_a_reference(
    velocity, distance_km, band_s, rate_hz, max_lag_s, component
):
    spectrum = cases.aki(velocity, distance_km, component != "ZZ")
    trace = cases.from_spectrum(spectrum, band_s, rate_hz, max_lag_s)
    period_s, picks = cases.picks_of(trace, distance_km, rate_hz, component)
    cycles = distance_km / velocity(period_s) / period_s
    inside = (period_s >= band_s[0]) & (period_s <= 0.9 * band_s[1]) & (cycles > 3)
    worst = relative_errors(period_s, picks, velocity)[:, inside].max(axis=1)
    assert inside.sum() >= 10
    assert (worst < [0.015, 0.003, 0.003]).all()


def test_crossings_reach_shorter_paths():
    trace = cases.from_spectrum(cases.aki(CRUST, 25), (2, 30), 2, 300)
    period_s, picks = cases.picks_of(trace, 25, 2)
    (at_10_s,) = np.flatnonzero(period_s == 10)
    reasons = picks.reason[0, :, at_10_s].tolist()
    assert reasons == [Reason.TOO_CLOSE, Reason.TOO_CLOSE, Reason.ACCEPTED]
    assert relative_errors(period_s, picks, CRUST)[CROSSING_PHASE, at_10_s] < 0.003


@pytest.mark.parametrize("size", [1.5, 5, 15])
@pytest.mark.parametrize("time_s", [100, 125, 175, 230])
def test_a_strong_second_arrival_in_a_narrow_band_does_not_bend_the_curve(size, time_s):
    """The true arrival is near 148 s, with a spectral amplitude of 0.09."""

    def spectrum(frequency_hz):
        amplitude = 0.09 * size * np.exp(-0.5 * ((frequency_hz * 10 - 1) / 0.06) ** 2)
        second_arrival = amplitude * np.cos(2 * np.pi * frequency_hz * time_s)
        return cases.aki(CRUST, 400)(frequency_hz) + second_arrival

    period_s, picks = cases.picks_of(cases.from_spectrum(spectrum, BAND_S, 1, 800), 400)
    errors = relative_errors(period_s, picks, CRUST)
    assert (np.nanmax(errors, axis=1) < [0.03, 0.01, 0.02]).all()
    assert np.isfinite(errors[:, np.isin(period_s, [20, 25, 30])]).all()
    short_reasons = picks.reason[0][:, np.isin(period_s, [5, 6])]
    assert set(short_reasons.flat) <= {Reason.ACCEPTED, Reason.AMBIGUOUS_CYCLE}


def test_pure_noise_gives_no_curve():
    survey = cases.survey_of(np.random.default_rng(0).standard_normal((40, 1201)), [200] * 40)
    assert not select(survey, Criteria()).accepted.any()


@pytest.fixture(scope="module")
def basin():
    """Paths that all hold many cycles, in ground unlike the earth model."""
    distances_km = np.geomspace(25, 60, 12)
    rng = np.random.default_rng(0)
    traces = []
    for distance_km in distances_km:
        clean = cases.from_spectrum(cases.aki(BASIN, distance_km), (0.7, 2), 5, 150)
        traces.append(cases.with_noise(clean, 0.03, rng, (0.7, 2), 5))
    return cases.survey_of(traces, distances_km, 5)


def test_a_path_alone_admits_an_ambiguous_cycle(basin):
    picks = select(basin, Criteria(), together=False)
    at_1_s = basin.period_s == 1
    assert (picks.reason[:, FTAN_PHASE, at_1_s] == Reason.AMBIGUOUS_CYCLE).all()
    assert picks.accepted[:, GROUP, at_1_s].all()


def test_the_network_is_its_own_reference(basin):
    phase_km_s = select(basin, Criteria()).accepted_km_s[:, FTAN_PHASE, basin.period_s == 1]
    assert phase_km_s == pytest.approx(float(BASIN(1.0)), rel=0.002)


def test_the_users_curve_fixes_the_cycle(basin):
    period_s = np.linspace(0.5, 3, 6)
    picks = select(basin, Criteria(), curve_of(period_s, 1.01 * BASIN(period_s)), together=False)
    phase_km_s = picks.accepted_km_s[0, FTAN_PHASE, basin.period_s == 1]
    assert phase_km_s == pytest.approx(float(BASIN(1.0)), rel=0.002)


@pytest.fixture(scope="module")
def bundle():
    """Ten parallel paths, of which the last is 12% slow."""
    distances_km = [*(400.0 + 3 * np.arange(9)), 410]
    apparent_km = [*distances_km[:-1], 410 / 0.88]
    traces = [correlation(distance_km, max_lag_s=700) for distance_km in apparent_km]
    ends_deg = [(0.05 * k, 0, 0.05 * k, km / 111.3) for k, km in enumerate(distances_km)]
    return cases.survey_of(traces, distances_km, ends_deg=np.array(ends_deg))


def test_a_path_unlike_its_neighbours_is_rejected(bundle):
    shown = (bundle.period_s >= 5) & (bundle.period_s <= 30)
    reason = select(bundle, Criteria()).reason[:, :, shown]
    assert (reason[:-1] == Reason.ACCEPTED).all()
    assert (reason[-1, FTAN_PHASE] != Reason.ACCEPTED).all()
    assert (reason[-1, GROUP] == Reason.UNLIKE_NEIGHBOURS).all()


def test_neighbours_repair_a_cycle_skip(bundle):
    """One path has short periods only, where the user's curve is a cycle too fast."""
    period_s = bundle.period_s
    snr = bundle.measured.snr.copy()
    snr[0, period_s > 6] = 1
    survey = replace(bundle, measured=replace(bundle.measured, snr=snr))
    curve = curve_of(period_s, CRUST(period_s) * np.where(period_s < 10, 1.04, 1))
    alone = select(survey, Criteria(), curve, together=False)
    together = select(survey, Criteria(), curve, together=True)
    at_5_s = period_s == 5
    true_km_s = float(CRUST(5.0))
    assert alone.velocity_km_s[0, FTAN_PHASE, at_5_s] > 1.02 * true_km_s
    assert together.accepted_km_s[0, FTAN_PHASE, at_5_s] == pytest.approx(true_km_s, rel=0.001)


def test_disagreeing_methods_are_both_rejected(bundle):
    at_20_s = bundle.period_s == 20
    nudged_rad = bundle.measured.crossing_rad + np.where(at_20_s, 1.5, 0)
    survey = replace(bundle, measured=replace(bundle.measured, crossing_rad=nudged_rad))
    (reasons,) = select(survey, Criteria()).reason[0, :, at_20_s].tolist()
    assert reasons == [Reason.ACCEPTED, Reason.METHODS_DISAGREE, Reason.METHODS_DISAGREE]
