"""Correlations with known dispersion, and comparisons with the truth, for benchmarks and tests."""

import csv

import numpy as np
from scipy.special import jv

from noisemon.analyses.dispersion.files import Request, as_correlation
from noisemon.formats.sac import SacCorrelation
from noisemon.science.dispersion.green import sides
from noisemon.science.dispersion.measure import Measured, measure
from noisemon.science.dispersion.periods import standard_periods
from noisemon.science.dispersion.picks import SERIES
from noisemon.science.dispersion.selection import Criteria, Survey, select
from noisemon.science.filters import band_gain, bandpass


def from_spectrum(spectrum, band_s, rate_hz=1.0, max_lag_s=600):
    """The two-sided correlation whose spectrum is this function of frequency."""
    lags = round(max_lag_s * rate_hz)
    frequency_hz = np.fft.rfftfreq(16 * lags, 1 / rate_hz).clip(1e-9)
    trace = np.fft.irfft(spectrum(frequency_hz) * band_gain(frequency_hz, band_s, rate_hz / 2))
    return np.concatenate([trace[-lags:], trace[: lags + 1]])


def aki(velocity, distance_km, horizontal=False):
    """The spectrum in a diffuse field (Aki 1957), for a phase velocity as a function of period."""

    def spectrum(frequency_hz):
        kr = 2 * np.pi * frequency_hz * distance_km / velocity(1 / frequency_hz)
        return jv(0, kr) - horizontal * jv(2, kr)

    return spectrum


def group_velocity(velocity, period_s):
    return 0.002 / (1.001 / velocity(period_s / 1.001) - 0.999 / velocity(period_s / 0.999))


def with_noise(trace, share, rng, band_s, rate_hz=1.0):
    """With noise in the band whose rms is that share of the trace's peak."""
    noise = bandpass(rng.standard_normal(len(trace)), rate_hz, band_s)
    return trace + noise * share * np.abs(trace).max() / noise.std()


def survey_of(traces, distances_km, rate_hz=1.0, component="ZZ", ends_deg=None, periods_s=None):
    """Two-sided correlations, measured as files are."""
    files = [
        SacCorrelation(None, None, component, sides(trace), rate_hz, distance_km)
        for trace, distance_km in zip(traces, distances_km, strict=True)
    ]
    correlations = [as_correlation(file, Request()) for file in files]
    if periods_s is None:
        periods_s = standard_periods(correlations[0].band_s)
    ends_deg = np.full((len(files), 4), np.nan) if ends_deg is None else ends_deg
    measured = Measured.of([measure(each, periods_s) for each in correlations])
    return Survey(component, periods_s, np.array(distances_km, float), ends_deg, measured)


def picks_of(trace, distance_km, rate_hz=1.0, component="ZZ", **criteria):
    """The periods, and the picks of one path."""
    survey = survey_of([trace], [distance_km], rate_hz, component)
    return survey.period_s, select(survey, Criteria(**criteria))


def series(rows, kind, method, **equal):
    wanted = {"kind": kind, "method": method} | equal
    return [row for row in rows if wanted.items() <= row.items()]


def errors_against(network, rows, wave):
    """For each of the three curves: the share accepted, the median error, the share on a wrong
    cycle, and the shares within one and two sigmas of the simulated truth."""
    place = {site.station: (site.lat, site.lon) for site in network.sites}
    pairs = {(row["station_a"], row["station_b"]) for row in rows}
    slower = {(a, b): network.medium.slowness_factor(*place[a], *place[b]) for a, b in pairs}
    for kind, method in SERIES:
        own = series(rows, kind, method, wave=wave)
        good = [row for row in own if row["accepted"]]
        period, velocity, sigma, distance = (
            np.array([row[name] for row in good])
            for name in ("period_s", "velocity_km_s", "sigma_km_s", "distance_km")
        )
        truth = getattr(network.medium, f"{kind}_velocity")(wave, period)
        truth = truth / [slower[row["station_a"], row["station_b"]] for row in good]
        yield {
            "kind": kind,
            "method": method,
            "accepted": len(good) / len(own),
            "error": np.median(np.abs(velocity / truth - 1)),
            "wrong_cycle": np.mean(np.abs(distance / velocity - distance / truth) > period / 2),
            "within_1": np.mean(np.abs(velocity - truth) < sigma),
            "within_2": np.mean(np.abs(velocity - truth) < 2 * sigma),
        }


def utah_differences(rows, folder, kind, method):
    published = np.genfromtxt(folder / "published-dispersion.csv", delimiter=",", names=True)
    good = series(rows, kind, method, accepted=True)
    theirs = np.interp(
        [r["period_s"] for r in good], published["period_s"], published[f"{kind}_km_s"]
    )
    return np.abs([row["velocity_km_s"] for row in good] / theirs - 1)


FEIDONG_PERIODS_S = [round(1 + k / 10, 1) for k in range(21)]


def feidong_differences(rows, folder, kind, method):
    """For each published pick from 1 to 3 s; NaN where no point is accepted."""
    ours = {
        (row["station_a"], row["station_b"], row["period_s"]): row["velocity_km_s"]
        for row in series(rows, kind, method, accepted=True)
    }
    with (folder / "published-dispersion.csv").open() as file:
        theirs = {
            (row["station_a"], row["station_b"], float(row["period_s"])): float(
                row["velocity_km_s"]
            )
            for row in csv.DictReader(file)
            if row["kind"] == kind and 1 <= float(row["period_s"]) <= 3
        }
    return np.abs([ours.get(key, np.nan) / value - 1 for key, value in theirs.items()])


def method_differences(rows):
    """Between FTAN and zero crossings, including the points that are rejected for differing."""
    by_ftan, by_crossings = (
        {
            (row["station_a"], row["station_b"], row["wave"], row["period_s"]): row["velocity_km_s"]
            for row in series(rows, "phase", method)
            if row["accepted"] or "disagree" in row["reason"]
        }
        for method in ("ftan", "zero-crossing")
    )
    return np.abs([by_crossings[key] / by_ftan[key] - 1 for key in by_ftan.keys() & by_crossings])


def love_over_rayleigh(rows):
    """The ratio of one pair's FTAN phase velocities, at each period that has both."""
    love, rayleigh = (
        {
            r["period_s"]: r["velocity_km_s"]
            for r in series(rows, "phase", "ftan", wave=w, accepted=True)
        }
        for w in ("love", "rayleigh")
    )
    return np.array([love[period] / rayleigh[period] for period in love.keys() & rayleigh])
