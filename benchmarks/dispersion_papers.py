"""The numerical experiments of Lin et al. (2007, 4.2 and 6.2) and Xie (2017, 2.4)."""

from itertools import combinations

import numpy as np
from scipy import fft

from benchmarks import _dispersion_cases as cases
from noisemon.science.dispersion import ftan
from noisemon.science.dispersion.periods import standard_periods
from noisemon.science.dispersion.selection import Criteria, select
from noisemon.science.dispersion.triplets import closure, find_triplets
from noisemon.science.filters import band_gain, bandpass
from noisemon.science.nonlinear import stack_parts
from noisemon.simulate.world import SmoothCurve

CRUST = SmoothCurve(2.9, 4.05, 20.0)
REGIONS_KM = {
    1: ((-2500, 2500), (-2500, 2500)),
    2: ((-2500, 2500), (0, 0)),
    3: ((-2500, -1500), (-2500, 2500)),
}
"""Where the sources lie: everywhere, on the stations' line, and off one coast."""


def lin_case(case, samples=2**22):
    """The correlation of two records, 1000 km apart at 3 km/s, of pulses 3 s wide with random
    places, times and signs."""
    rng = np.random.default_rng(case)
    x, y = (rng.uniform(*limits, samples // 2) for limits in REGIONS_KM[case])
    origin_s, sign = rng.uniform(0, samples, len(x)), rng.choice([-1, 1], len(x))
    spectra = []
    for station_km in (-500, 500):
        away_km = np.hypot(x - station_km, y)
        whole, part = np.divmod(origin_s + away_km / 3, 1)
        index, size = whole.astype(int), sign / np.sqrt(away_km + 100)
        record = np.bincount(index % samples, size * (1 - part), samples)
        spectra.append(fft.rfft(record + np.bincount((index + 1) % samples, size * part, samples)))
    frequency_hz = fft.rfftfreq(samples)
    shape = np.exp(-((np.pi * frequency_hz * 3) ** 2)) * band_gain(frequency_hz, (5, 100), 0.5)
    trace = fft.irfft(spectra[0].conj() * spectra[1] * shape)
    return np.concatenate([trace[-1500:], trace[:1501]])


def lin_errors(trace, initial_phase_rad):
    """Periods from 8 to 90 s, and the relative errors of group and phase velocity there."""
    period_s, picks = cases.picks_of(trace, 1000, initial_phase_rad=initial_phase_rad)
    shown = (period_s >= 8) & (period_s <= 90)
    return period_s[shown], *(picks.accepted_km_s[0, :2, shown].T / 3 - 1)


def triplet_closures(periods_s=(12, 18, 24)):
    """Of seven stations in a ragged line, for an assumed initial phase of 0 and of -pi/4."""
    rng = np.random.default_rng(0)
    places = 180 * np.arange(7) + rng.normal(0, 15, 7) + 1j * rng.normal(0, 15, 7)
    a, b = np.array(list(combinations(range(7), 2))).T
    distance_km, band_s = np.abs(places[a] - places[b]), (6, 60)
    clean = [cases.from_spectrum(cases.aki(CRUST, d), band_s, 1, 1200) for d in distance_km]
    noisy = [cases.with_noise(trace, 0.04, rng, band_s) for trace in clean]
    survey = cases.survey_of(
        noisy, distance_km, periods_s=np.union1d(standard_periods(band_s), periods_s)
    )
    shown, triplets = np.isin(survey.period_s, periods_s), find_triplets(a, b, distance_km)
    for assumed_rad in (0, -np.pi / 4):
        velocity = select(survey, Criteria(initial_phase_rad=assumed_rad)).accepted_km_s[
            :, 1, shown
        ]
        yield closure(triplets, distance_km, survey.period_s[shown], velocity)


XIE_PERIODS_S = np.array([6, 8, 10, 14, 20, 30, 40, 50.0])
XIE_NOISE_S = {"white": (2, 1000), "microseism": (4, 9), "coda": (5, 50)}


def xie_trial(noise, level, count, rng):
    """By method: the stack's correlation with the true waveform, and the errors of group and phase
    velocity in m/s. `level` is the noise's peak over the signal's, in each of `count` traces."""
    frequency_hz = fft.rfftfreq(4096).clip(1e-9)
    bands = sum(band_gain(frequency_hz, band, 0.5) for band in ((5, 10), (10, 20)))
    amplitude = bands + 0.2 * band_gain(frequency_hz, (5, 80), 0.5)
    kr = 2 * np.pi * frequency_hz * 1000 / CRUST(1 / frequency_hz)
    truth = fft.irfft(amplitude * np.exp(-1j * kr))[:1200]
    traces = bandpass(rng.standard_normal((count, len(truth))), 1, XIE_NOISE_S[noise])
    traces = truth + traces * level * np.abs(truth).max() / np.abs(traces).max(
        axis=1, keepdims=True
    )
    clean = ftan(truth, 1, 1000, XIE_PERIODS_S)
    for method in ("linear", "pws", "tf-pws", "robust"):
        stack = stack_parts(traces, np.ones(count), method)
        found = ftan(stack, 1, 1000, XIE_PERIODS_S)
        late_s = (
            np.angle(np.exp(1j * (found.lag_rad - clean.lag_rad))) * XIE_PERIODS_S / (2 * np.pi)
        )
        group = 1000 * (found.velocity_km_s - clean.velocity_km_s)
        yield method, np.corrcoef(stack, truth)[0, 1], group, -late_s * CRUST(XIE_PERIODS_S) ** 2


def main():
    for case, phases in ((1, [0]), (2, [np.pi / 4, 0]), (3, [0])):
        trace = lin_case(case)
        for assumed in phases:
            period_s, group, phase = lin_errors(trace, assumed)
            print(
                f"Lin's case {case}, initial phase {assumed:.2f}: phase error at most "
                f"{np.nanmax(np.abs(phase)):.2%}, {phase[period_s == 10][0]:+.2%} at 10 s, "
                f"{phase[period_s == 80][0]:+.2%} at 80 s; "
                f"group at most {np.nanmax(np.abs(group)):.2%}"
            )
    for assumed, found in zip(("0", "-pi/4"), triplet_closures(), strict=True):
        print(
            f"triplets at 12, 18, 24 s, initial phase {assumed}: {found.triplets} means "
            f"{found.mean_s.round(2)} s, implied phase {found.initial_phase_rad.round(2)}"
        )
    print("noise, level, stack: waveform correlation; median size in m/s of the group and phase")
    print("errors at 6 to 20 s, then at 30 to 50 s; share of periods lost (100 traces, 20 trials)")
    rng = np.random.default_rng(0)
    for noise, level in (("white", 0.2), ("white", 1), ("microseism", 1), ("coda", 1)):
        trials = [list(xie_trial(noise, level, 100, rng)) for _ in range(20)]
        for results in zip(*trials, strict=True):
            method, likeness, group, phase = (np.array(x) for x in zip(*results, strict=True))
            bands = XIE_PERIODS_S <= 20, XIE_PERIODS_S > 20
            sizes = [np.nanmedian(np.abs(x[:, band])) for band in bands for x in (group, phase)]
            print(
                f"{noise:10} {level:4.0%} {method[0]:7} {likeness.mean():.3f}",
                *(f"{size:6.1f}" for size in sizes),
                f"{np.isnan(phase).mean():4.0%}",
            )
