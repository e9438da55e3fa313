"""Stack the pairs' envelopes at the lags that a source at some point would give."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, unit_vectors
from noisemon.science.sources.gather import Envelopes, Gather
from noisemon.science.sources.interpolation import interpolate_rows

MAX_RELATIVE_PEAK = 3.0
"""A pair's peak is held to this many times the median pair's, so that none draws the map alone."""
WAVE_REACH_WIDTHS = 4
"""The mean surface wave is taken this many envelope widths each way, by when it has died out."""
CHUNK_PAIRS = 64
"""Pairs that are stacked at once, which bounds the memory of their lags to every point."""


class PointStack(NamedTuple):
    """At each point, the mean over the pairs and the variance of that mean."""

    mean: Array
    variance: Array


@dataclass(frozen=True)
class Backprojection:
    """The paths from some points to a gather's stations. `range_km` is (stations, points)."""

    gather: Gather
    range_km: Array

    @classmethod
    def onto(cls, gather: Gather, lat: Array, lon: Array) -> "Backprojection":
        """For points in degrees, of any shape, which is flattened. The Earth is a sphere here."""
        stations = unit_vectors(gather.lat, gather.lon)
        points = unit_vectors(lat, lon).reshape(-1, 3)
        arc_rad = np.arccos((stations @ points.T).clip(-1, 1))
        return cls(gather, np.asarray(EARTH_RADIUS_KM * arc_rad, np.float32))

    def stack(self, values: Array, velocity_km_s: float) -> PointStack:
        """Stack (pairs, lags) values at each point's lag, (range to B - range to A) / velocity."""
        gather = self.gather
        pairs = len(gather)
        samples_per_km = float(gather.rate_hz / velocity_km_s)
        total = np.zeros(self.range_km.shape[1])
        squares = np.zeros_like(total)
        for first in range(0, pairs, CHUNK_PAIRS):
            rows = slice(first, first + CHUNK_PAIRS)
            farther_km = self.range_km[gather.b[rows]] - self.range_km[gather.a[rows]]
            index = farther_km * samples_per_km + gather.zero_index
            heights = interpolate_rows(values[rows], index)
            total += heights.sum(axis=0)
            squares += (heights**2).sum(axis=0)
        mean = total / pairs
        scatter = np.maximum(squares / pairs - mean**2, 0)
        return PointStack(mean, scatter / (pairs - 1))


def level_even_field(envelopes: Envelopes, rows: Array) -> Array:
    """The rows' envelopes, corrected for spreading, with their mean surface wave levelled out.

    Even sources would otherwise draw a streak behind every pair, and so map the pairs' azimuths.
    The result is (rows, lags), in units of the median pair's peak.
    """
    gather = envelopes.gather
    values = envelopes.values[rows] * np.sqrt(gather.distance_km[rows])[:, None]
    peaks = values.max(axis=1, keepdims=True)
    values /= np.maximum(peaks / MAX_RELATIVE_PEAK, np.median(peaks))

    zero = gather.zero_index
    arrival_samples = envelopes.arrival_s[rows, None] * gather.rate_hz
    reach = round(WAVE_REACH_WIDTHS * envelopes.width_s * gather.rate_hz) + 1
    offsets = np.arange(-reach, reach + 1)
    causal = interpolate_rows(values, zero + (arrival_samples + offsets))
    acausal = interpolate_rows(values, zero - (arrival_samples + offsets))
    wave = np.median([causal, acausal], axis=(0, 1))

    from_arrival = np.abs(np.arange(-zero, zero + 1)) - arrival_samples
    even_field = np.interp(from_arrival, offsets, wave - wave.min(), left=0, right=0)
    # Half the wave's height goes back in at every lag. Maps are divided by their mean, which
    # would otherwise be close to zero.
    return np.asarray(values - even_field + np.ptp(wave) / 2, np.float32)
