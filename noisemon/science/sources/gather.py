"""Correlations of one component with their geometry, and their envelopes in a band."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.geodesy import geodesics

_CHUNK = 256
_CODA_SHARE = 0.2


@dataclass(frozen=True)
class Gather:
    """`traces` is (pairs, lags), with zero lag in the middle and positive lag from A to B.

    `lat` and `lon` go by station, and `a` and `b` index them. `azimuth_deg` is the heading from A
    to B, half-way along the path. `velocity_km_s` bounds the speed of the surface waves.
    """

    rate_hz: float
    velocity_km_s: tuple[float, float]
    lat: Array
    lon: Array
    traces: Array
    a: Array
    b: Array
    distance_km: Array
    azimuth_deg: Array

    @classmethod
    def of(
        cls,
        traces: Array,
        rate_hz: float,
        places: tuple[ArrayLike, ArrayLike],
        pairs: tuple[ArrayLike, ArrayLike],
        velocity_km_s: tuple[float, float] = (1.5, 4.5),
    ) -> "Gather":
        """From the stations' latitudes and longitudes, and each pair's indices of A and of B."""
        lat, lon, a, b = map(np.asarray, (*places, *pairs))
        paths = geodesics(lat[a], lon[a], lat[b], lon[b])
        turn = (paths.back_azimuth_deg - paths.azimuth_deg) % 360 - 180
        heading = (paths.azimuth_deg + turn / 2) % 360
        return cls(rate_hz, velocity_km_s, lat, lon, traces, a, b, paths.distance_km, heading)

    def __len__(self) -> int:
        return len(self.traces)

    @property
    def lags_s(self) -> Array:
        zero = int(self.traces.shape[1] // 2)
        return np.arange(-zero, zero + 1) / self.rate_hz

    @property
    def stations(self) -> Array:
        return np.union1d(self.a, self.b)

    def rows(self, which: Array | slice) -> "Gather":
        return replace(self, **{f.name: getattr(self, f.name)[which] for f in fields(self)[4:]})

    def thinned(self, most: int) -> "Gather":
        return self.rows(some_of(len(self), most))

    def folded(self) -> "Gather":
        return replace(self, traces=(self.traces + self.traces[:, ::-1]) / 2)

    def analytic(self, band_s: Band) -> Array:
        """The analytic signal in the band, (pairs, lags) complex64."""
        length = self.traces.shape[1]
        size = fft.next_fast_len(length + round(4 * band_s[1] * self.rate_hz))
        gain = 2 * smooth_gain(fft.rfftfreq(size, 1 / self.rate_hz), band_s)
        result = np.empty(self.traces.shape, np.complex64)
        for first in range(0, len(self), _CHUNK):
            spectra = fft.rfft(self.traces[first : first + _CHUNK], size) * gain
            result[first : first + _CHUNK] = fft.ifft(spectra, size)[:, :length]
        return result

    def envelopes(self, band_s: Band) -> "Envelopes":
        if not len(self):
            raise NotEnoughDataError("no pair has its surface waves within max_lag_s")
        return Envelopes(self, band_s, np.abs(self.analytic(band_s)))


@dataclass(frozen=True)
class Envelopes:
    """`values` is (pairs, lags), in the units of the correlations."""

    gather: Gather
    band_s: Band
    values: Array

    @cached_property
    def _moments_hz(self) -> tuple[float, float]:
        frequency_hz = np.linspace(1 / self.band_s[1], 1 / self.band_s[0], 64)
        gain = smooth_gain(frequency_hz, self.band_s)
        mean = np.average(frequency_hz, weights=gain)
        return float(mean), float(np.average((frequency_hz - mean) ** 2, weights=gain) ** 0.5)

    @property
    def period_s(self) -> float:
        return 1 / self._moments_hz[0]

    @property
    def width_s(self) -> float:
        """The standard deviation in time of an impulse's envelope."""
        return 1 / (2 * np.pi * self._moments_hz[1])

    @cached_property
    def noise(self) -> Array:
        """Each pair's rms envelope where there is no arrival, from the median of its coda."""
        gather = self.gather
        lag_s = np.abs(gather.lags_s)
        after_s = gather.distance_km / gather.velocity_km_s[0] + 3 * self.width_s
        coda = lag_s >= np.minimum(after_s, (1 - _CODA_SHARE) * lag_s[0])[:, None]
        ranked = np.sort(np.where(coda, self.values, np.inf), axis=1)
        median = ranked[np.arange(len(ranked)), coda.sum(axis=1) // 2].astype(float)
        floor = 1e-4 * self.values.max(axis=1).astype(float) + 1e-36
        return np.asarray(np.maximum(median / np.log(2) ** 0.5, floor))

    @cached_property
    def group_velocity_km_s(self) -> float:
        """The speed of the slowest move-out along which the envelopes stack well.

        Body waves and waves from off the pairs' axes all seem faster than the surface wave.
        """
        slow, fast = self.gather.velocity_km_s
        trials = np.geomspace(slow, fast, 120)
        lag_s = self.gather.distance_km[:, None] / trials
        height = np.maximum(self.at(lag_s), self.at(-lag_s))
        height = height / (self.values.max(axis=1) + 3 * self.noise)[:, None]
        stack = np.average(height, axis=0, weights=self.gather.distance_km + 1e-9)
        stack -= stack.min()
        padded = np.pad(stack, 1)
        peaks = (stack >= padded[:-2]) & (stack >= padded[2:]) & (stack >= 0.75 * stack.max())
        return float(trials[peaks.argmax()])

    @property
    def arrival_s(self) -> Array:
        """Each pair's surface-wave travel time at the network's group velocity."""
        return self.gather.distance_km / self.group_velocity_km_s

    def at(self, lag_s: Array) -> Array:
        """The envelopes at (pairs, ...) lags."""
        return sample(self.values, lag_s * self.gather.rate_hz + self.values.shape[1] // 2)


def smooth_gain(frequency_hz: Array, band_s: Band) -> Array:
    """A Hann window in log frequency. A flat band's side lobes would pass for early arrivals."""
    place = np.log(np.maximum(frequency_hz * band_s[1], 1)) / np.log(band_s[1] / band_s[0])
    return np.asarray(np.sin(np.pi * np.minimum(place, 1)) ** 2, np.float32)


def sample(values: Array, index: Array) -> Array:
    """Each row of `values`, interpolated at its row of fractional indices; zero outside."""
    rows, length = values.shape
    below = np.clip(index, 0, length - 2).astype(np.intp)
    share = (index - below).astype(np.float32)
    below += (np.arange(rows) * length).reshape(-1, *[1] * (index.ndim - 1))
    flat = values.ravel()
    between = flat[below] * (1 - share) + flat[below + 1] * share
    return np.where((share >= 0) & (share <= 1), between, 0)


def some_of(count: int, most: int) -> Array:
    """Up to `most` ascending indices, spread without a pattern and the same every time."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def angle_between(one_deg: ArrayLike, other_deg: ArrayLike, period_deg: float = 360) -> Array:
    """The smaller angle between directions, or with a period of 180 between axes."""
    half = period_deg / 2
    return np.asarray(np.abs((np.subtract(one_deg, other_deg) + half) % period_deg - half))
