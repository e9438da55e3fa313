"""Phase from the zero crossings of a correlation's real spectrum (Aki 1957; Ekström et al. 2009).

The spectrum is J0(kr) for ZZ and J0(kr) - J2(kr) for RR and TT. Either is an amplitude times
cos(phase - pi/4), so each crossing adds pi to a phase that tends to kr far from the station.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals
from noisemon.science.filters import ramp

_OVERSAMPLING = 12
_UNEVEN = 0.4
"""How far, in ln, the spacing of crossings may differ from that which the group time implies."""
_STEEP = 0.35
_DENSE = 0.25
"""Crossings closer than this in ln(frequency) are smoothed, since an offset makes them zigzag."""


@dataclass(frozen=True)
class Crossings:
    """The crossings at `omega`, and by period what they give.

    `phase_rad` is known but for whole cycles within each `branch`; -1 is no branch. `time_s` is
    the group time that the spacing implies, and `window_s` the length of the lag window.
    """

    omega: Array
    phase_rad: Array
    branch: Array
    time_s: Array
    window_s: Array


def real_spectrum(
    folded: Array, rate_hz: float, guide: Arrivals, window_s: tuple[float, float]
) -> tuple[Array, Array, Array]:
    """Frequencies in rad/s, the spectrum, and the length of the lag window at each.

    Each half octave is taken from the lags around its own arrival, which keeps out most noise.
    Where `guide` has no arrival, all of `window_s` is used.
    """
    octaves = np.log2(guide.period_s)
    anchors = np.arange(np.floor(2 * octaves.min()) - 1, np.ceil(2 * octaves.max()) + 2) / 2
    near = (np.abs(octaves - anchors[:, None]) < 0.6) & np.isfinite(guide.time_s)
    first_s = np.where(near, guide.time_s, np.inf).min(axis=1)
    last_s = np.where(near, guide.time_s, 0).max(axis=1)
    period_s, known = 2**anchors, near.any(axis=1)
    first_s = np.where(known, first_s, window_s[0]) - 3 * period_s
    last_s = np.where(known, last_s, window_s[1]) + 3 * period_s
    lag_s = np.arange(min(len(folded), int(last_s.max() * rate_hz) + 2), dtype="f4") / rate_hz
    edges = np.array([first_s, last_s, 2 * period_s], "f4")[..., None]
    windows = ramp(np.minimum(lag_s - edges[0], edges[1] - lag_s) / edges[2])
    windows[:, 0] /= 2
    longest = int(min(window_s[1] * rate_hz, len(lag_s)))
    size = fft.next_fast_len(max(_OVERSAMPLING * longest, 4 * len(lag_s)), real=True)
    scaled = folded[: len(lag_s)] / (np.abs(folded).max() or 1)
    spectra = fft.rfft(windows * scaled.astype("f4"), size).real[:, 1:]
    omega = 2 * np.pi * fft.rfftfreq(size, 1 / rate_hz)[1:]
    place = np.clip(2 * (np.log2(2 * np.pi / omega) - anchors[0]), 0, len(anchors) - 1.000001)
    lower, columns = place.astype(int), np.arange(len(omega))
    below, above = spectra[lower, columns], spectra[lower + 1, columns]
    length_s = np.square(windows).sum(axis=1) / rate_hz
    return omega, below + (place - lower) * (above - below), length_s[np.rint(place).astype(int)]


def zero_crossings(
    folded: Array, rate_hz: float, guide: Arrivals, window_s: tuple[float, float]
) -> Crossings:
    """At the ascending periods of `guide`. A branch is a run of regularly spaced crossings."""
    omega, spectrum, length_s = real_spectrum(folded, rate_hz, guide, window_s)
    wanted = 2 * np.pi / guide.period_s
    before = np.flatnonzero((spectrum[:-1] > 0) != (spectrum[1:] > 0))
    at = omega[before] + omega[0] * spectrum[before] / (spectrum[before] - spectrum[before + 1])
    count = np.arange(len(at)) + (spectrum[before[:1]] <= 0).sum()
    phase_rad, time_s = np.full((2, len(wanted)), np.nan)
    branch = np.full(len(wanted), -1)
    lobes = np.maximum.reduceat(np.abs(spectrum), before + 1)[:-1] if len(at) else at
    for number, run in enumerate(_regular_runs(at, lobes, guide, window_s)):
        inside = (wanted >= at[run][0]) & (wanted <= at[run][-1])
        if inside.any():
            turned, time_s[inside] = _interpolate(at[run], wanted[inside])
            phase_rad[inside], branch[inside] = turned + (count[run][0] + 0.75) * np.pi, number
    return Crossings(at, phase_rad, branch, time_s, np.interp(wanted, omega, length_s))


def _regular_runs(
    at: Array, lobes: Array, guide: Arrivals, window_s: tuple[float, float]
) -> list[slice]:
    """Runs of at least three crossings, among which none can be missing or spurious.

    `lobes` are the spectrum's heights between them. A lobe far below the next lies at the edge of
    the band, where the lag window drags sparse crossings out of place.
    """
    if len(at) < 3:
        return []
    time_s, period_s = np.pi / np.maximum(np.diff(at), 1e-12), 4 * np.pi / (at[1:] + at[:-1])
    expected_s = np.interp(period_s, guide.period_s, guide.time_s, np.nan, np.nan)
    steady = np.abs(np.diff(np.log(time_s))) < _UNEVEN
    steady = np.append(steady, False) | np.insert(steady, 0, False)
    steady &= (time_s > 0.8 * window_s[0]) & (time_s < 1.2 * window_s[1])
    guided = expected_s > 2 * period_s
    regular = np.where(guided, np.abs(np.log(time_s / expected_s)) < _UNEVEN, steady)
    beside = np.maximum(np.append(lobes[1:], 0), np.insert(lobes[:-1], 0, 0))
    regular &= (lobes > _STEEP * beside) | (np.diff(np.log(at)) < _DENSE / 2)
    edges = [-1, *np.flatnonzero(~regular).tolist(), len(regular)]
    return [slice(a + 1, b + 1) for a, b in pairwise(edges) if b - a > 2]


def _interpolate(at: Array, wanted: Array) -> tuple[Array, Array]:
    """The phase gained since the first crossing, and its slope, by a cubic Hermite curve."""
    at = at.copy()
    dense = (at[2:] - at[:-2]) < 2 * _DENSE * at[1:-1]
    at[1:-1] += dense * np.diff(at, 2) / 4
    slope = np.gradient(np.pi * np.arange(len(at)), at, edge_order=2)
    k = np.clip(np.searchsorted(at, wanted) - 1, 0, len(at) - 2)
    step = at[k + 1] - at[k]
    u = (wanted - at[k]) / step
    bow = (1 - u) * (slope[k] * step - np.pi) - u * (slope[k + 1] * step - np.pi)
    return np.pi * (k + u) + u * (1 - u) * bow, np.pi / step
