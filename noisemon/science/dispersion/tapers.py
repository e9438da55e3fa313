"""Tapers that keep only the lags around the arrival, one for each half octave of period."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals
from noisemon.science.filters import ramp

TAPERS_PER_OCTAVE = 2
"""More would follow the dispersion more closely, at the cost of one transform each."""

REACH_OCTAVES = 0.6
"""A taper holds the arrivals within this of its period. That is a little beyond the next taper's,
so both of the tapers around a period hold its arrival."""

MARGIN_PERIODS = 3
RAMP_PERIODS = 2
"""A taper runs on for 3 periods before and after its arrivals, and fades over the outer 2. Less
would keep out more noise, but cut into the wave."""

LAST_PLACE_MARGIN = 1e-6
"""A place stops this far short of the last taper, so that there is always a next to blend with."""


@dataclass(frozen=True)
class Tapers:
    """(tapers, lags from zero) `weights`, for the ascending periods 2^`octaves` seconds."""

    octaves: Array
    weights: Array

    def place(self, omega: Array) -> Array:
        """Where each frequency lies among the tapers: 1.5 is midway between numbers 1 and 2."""
        octaves = np.log2(2 * np.pi / omega)
        place = TAPERS_PER_OCTAVE * (octaves - self.octaves[0])
        return np.asarray(np.clip(place, 0, len(self.octaves) - (1 + LAST_PLACE_MARGIN)))


def arrival_tapers(
    guide: Arrivals, window_s: tuple[float, float], lags: int, rate_hz: float
) -> Tapers:
    """Tapers across the periods of `guide`, for a folded correlation with that many lags.

    Where `guide` has no arrival, all of `window_s` is kept. The weights stop after the last taper.
    """
    octaves = _taper_octaves(guide.period_s)
    period_s = 2**octaves
    earliest_s, latest_s = _arrival_times_s(guide, octaves, window_s)
    first_s = earliest_s - MARGIN_PERIODS * period_s
    last_s = latest_s + MARGIN_PERIODS * period_s

    needed_lags = min(lags, int(last_s.max() * rate_hz) + 2)
    lag_s = np.arange(needed_lags, dtype=np.float32) / rate_hz
    inside_s = np.minimum(lag_s - _column(first_s), _column(last_s) - lag_s)
    weights = ramp(inside_s / _column(RAMP_PERIODS * period_s))
    # Lag zero belongs to both sides of the correlation, so one side has only half of it.
    weights[:, 0] /= 2
    return Tapers(octaves, weights)


def _taper_octaves(period_s: Array) -> Array:
    """log2 of the tapers' periods, which span these periods with one to spare at each end."""
    octaves = np.log2(period_s)
    first = np.floor(TAPERS_PER_OCTAVE * octaves.min()) - 1
    last = np.ceil(TAPERS_PER_OCTAVE * octaves.max()) + 1
    return np.asarray(np.arange(first, last + 1) / TAPERS_PER_OCTAVE)


def _arrival_times_s(
    guide: Arrivals, octaves: Array, window_s: tuple[float, float]
) -> tuple[Array, Array]:
    """The earliest and latest group time near each taper's period."""
    octaves_away = np.abs(np.log2(guide.period_s) - octaves[:, None])
    near = (octaves_away < REACH_OCTAVES) & np.isfinite(guide.time_s)
    earliest_s = np.where(near, guide.time_s, np.inf).min(axis=1)
    latest_s = np.where(near, guide.time_s, 0).max(axis=1)
    known = near.any(axis=1)
    return np.where(known, earliest_s, window_s[0]), np.where(known, latest_s, window_s[1])


def _column(values: Array) -> Array:
    """One value for each taper, as a column in single precision."""
    return values.astype(np.float32)[:, None]
