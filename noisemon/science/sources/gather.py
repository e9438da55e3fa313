"""Correlations of one component with their geometry, and their envelopes in a band."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import (
    HALF_TURN_DEG,
    wrap_azimuth_deg,
)
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.geodesy import geodesics
from noisemon.science.sampling import fixed_sample
from noisemon.science.sources.interpolation import interpolate_rows
from noisemon.science.sources.smooth_band import BandMoments, analytic_in_band, band_moments

CRUSTAL_VELOCITIES_KM_S = (1.5, 4.5)
"""Bounds on the speed of surface waves, from sedimentary basins to the top of the mantle."""

CODA_DELAY_WIDTHS = 3
"""The coda starts this many envelope widths after the slowest wave. A Gaussian is 1% there."""
MIN_CODA_SHARE = 0.2
"""The last lags count as coda even in a pair so long that its slowest wave could lie in them."""
MIN_NOISE_RATIO = 1e-4
"""The least noise, over the envelope's peak, so that the ripple of a clean trace is no arrival."""
MIN_NOISE = 1e-36
"""Lets a trace of zeros be divided by its noise. Single precision ends near 1e-38."""

TRIAL_VELOCITIES = 120
"""Group velocities that are tried. Between the default bounds they are under 1% apart."""
PEAK_DAMPING_SNR = 3
"""An envelope is divided by its peak plus this many times its noise, so noise counts for less."""
MIN_STACK_SHARE = 0.75
"""A move-out stacks well from this share of the best. Less would let slow ripples be chosen."""
MIN_WEIGHT_KM = 1e-9
"""Keeps weights by distance from summing to zero where all stations share one place."""


@dataclass(frozen=True)
class Gather:
    """The correlations of one component, with the places of their stations.

    `traces` is (pairs, lags), with zero lag in the middle and positive lag from A to B. `lat` and
    `lon` go by station, and `a` and `b` index them. `azimuth_deg` is the heading from A to B,
    half-way along the path. `velocity_km_s` bounds the speed of the surface waves.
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
        velocity_km_s: tuple[float, float] = CRUSTAL_VELOCITIES_KM_S,
    ) -> "Gather":
        """Work out the geometry of (pairs, lags) traces.

        `places` holds the stations' latitudes and longitudes in degrees. `pairs` holds each
        pair's index of station A, and of station B.
        """
        lat, lon = map(np.asarray, places)
        a, b = map(np.asarray, pairs)
        paths = geodesics(lat[a], lon[a], lat[b], lon[b])
        # A geodesic changes its heading on the way, and arrives opposite to the back azimuth.
        turn_deg = wrap_azimuth_deg(paths.back_azimuth_deg - paths.azimuth_deg) - HALF_TURN_DEG
        midway_deg = wrap_azimuth_deg(paths.azimuth_deg + turn_deg / 2)
        return cls(rate_hz, velocity_km_s, lat, lon, traces, a, b, paths.distance_km, midway_deg)

    def __len__(self) -> int:
        """The number of pairs."""
        return len(self.traces)

    @property
    def zero_index(self) -> int:
        """The column of zero lag, which is also the number of lags on each side of it."""
        return int(self.traces.shape[1] // 2)

    @property
    def lags_s(self) -> Array:
        """The lag of each column."""
        return np.arange(-self.zero_index, self.zero_index + 1) / self.rate_hz

    @property
    def stations(self) -> Array:
        """The ascending indices of the stations that are in some pair."""
        return np.union1d(self.a, self.b)

    def rows(self, which: Array | slice) -> "Gather":
        """The pairs that indices, a mask or a slice select. Stations keep their indices."""
        return replace(
            self,
            traces=self.traces[which],
            a=self.a[which],
            b=self.b[which],
            distance_km=self.distance_km[which],
            azimuth_deg=self.azimuth_deg[which],
        )

    def thinned(self, most: int) -> "Gather":
        """A sample of up to `most` pairs, which is the same every time."""
        return self.rows(fixed_sample(len(self), most))

    def folded(self) -> "Gather":
        """With the mean of each trace's two sides on both of them."""
        return replace(self, traces=(self.traces + self.traces[:, ::-1]) / 2)

    def analytic(self, band_s: Band) -> Array:
        """The analytic signal in the band, (pairs, lags) complex64."""
        return analytic_in_band(self.traces, self.rate_hz, band_s)

    def envelopes(self, band_s: Band) -> "Envelopes":
        """The magnitude of the analytic signal, between a shortest and a longest period."""
        if not len(self):
            raise NotEnoughDataError("no pair has its surface waves within max_lag_s")
        return Envelopes(self, band_s, np.abs(self.analytic(band_s)))


@dataclass(frozen=True)
class Envelopes:
    """A gather's envelopes in one band. `values` is (pairs, lags), in the unit of its traces."""

    gather: Gather
    band_s: Band
    values: Array

    @cached_property
    def _moments(self) -> BandMoments:
        return band_moments(self.band_s)

    @property
    def period_s(self) -> float:
        """The period of the band's mean frequency."""
        return 1 / self._moments.mean_hz

    @property
    def width_s(self) -> float:
        """The envelope width: the standard deviation in time of an impulse's envelope.

        For a Gaussian spectrum, sigma_t = 1 / (2 pi sigma_f).
        """
        return 1 / (2 * np.pi * self._moments.sigma_hz)

    @cached_property
    def noise(self) -> Array:
        """Each pair's rms envelope where there is no arrival, from the median of its coda."""
        # The envelope of Gaussian noise has Rayleigh's distribution: median = rms sqrt(ln 2).
        rms = self._coda_median() / np.sqrt(np.log(2))
        peak = self.values.max(axis=1).astype(float)
        return np.asarray(np.maximum(rms, MIN_NOISE_RATIO * peak + MIN_NOISE))

    def _coda_median(self) -> Array:
        """Each pair's middle value, over the lags after the slowest surface wave on both sides."""
        lag_s = np.abs(self.gather.lags_s)
        slowest_km_s = self.gather.velocity_km_s[0]
        after_waves_s = self.gather.distance_km / slowest_km_s + CODA_DELAY_WIDTHS * self.width_s
        start_s = np.minimum(after_waves_s, (1 - MIN_CODA_SHARE) * lag_s.max())
        in_coda = lag_s >= start_s[:, None]
        ranked = np.sort(np.where(in_coda, self.values, np.inf), axis=1)
        middle = in_coda.sum(axis=1) // 2
        return np.asarray(ranked[np.arange(len(ranked)), middle], float)

    @cached_property
    def group_velocity_km_s(self) -> float:
        """The speed of the slowest move-out along which the envelopes stack well.

        Body waves and waves from off the pairs' axes all seem faster than the surface wave.
        """
        slowest_km_s, fastest_km_s = self.gather.velocity_km_s
        trials_km_s = np.geomspace(slowest_km_s, fastest_km_s, TRIAL_VELOCITIES)
        stack = self._stack_along(trials_km_s)
        stack -= stack.min()
        padded = np.pad(stack, 1)
        is_peak = (stack >= padded[:-2]) & (stack >= padded[2:])
        is_high = stack >= MIN_STACK_SHARE * stack.max()
        slowest_good = np.argmax(is_peak & is_high)
        return float(trials_km_s[slowest_good])

    def _stack_along(self, velocities_km_s: Array) -> Array:
        """The mean relative height of the pairs' stronger sides, at each velocity."""
        distance_km = self.gather.distance_km
        lag_s = distance_km[:, None] / velocities_km_s
        height = np.maximum(self.at(lag_s), self.at(-lag_s))
        full_height = self.values.max(axis=1) + PEAK_DAMPING_SNR * self.noise
        # Long pairs tell velocities apart best, so they weigh most.
        weights = distance_km + MIN_WEIGHT_KM
        return np.asarray(np.average(height / full_height[:, None], axis=0, weights=weights))

    @property
    def arrival_s(self) -> Array:
        """Each pair's surface-wave travel time at the network's group velocity."""
        return self.gather.distance_km / self.group_velocity_km_s

    def at(self, lag_s: Array) -> Array:
        """The envelopes at (pairs, ...) lags, in that shape. They are zero beyond the last lag."""
        index = lag_s * self.gather.rate_hz + self.gather.zero_index
        return interpolate_rows(self.values, index)
