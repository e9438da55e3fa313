"""How well a pair's peaks fit surface waves that travelled from each station to the other.

With the shift tau = error_B - error_A, they arrive at the lags tau +- r / U, with the phases
+-(omega r / U - omega r / c + pi / 4). Either may be missing, and any peak may be something else:
noise, or the precursor from a strong source off the pair's line. The ratios here compare that model
with one in which every peak is something else.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.peaks import PEAKS, Peaks

NEITHER_SIDE = 0.2
ONE_SIDE = 0.4
BOTH_SIDES = 0.4
"""The prior probabilities of the surface waves that a band with any clear peak shows."""

STRAY_PEAKS = 0.4
"""How many packets as strong as its strongest a band is expected to hold that are not the direct
waves. Weaker ones are commoner in proportion."""

GROUP_BIAS_RAD = 1.2
"""How far uneven sources move an envelope's peak, as omega times the lag: a fifth of a period."""

SIDE_MISMATCH = 0.02
"""The share of the travel time by which the envelopes of the two sides differ, because their
spectra differ and the waves are dispersed."""

PHASE_BIAS_RAD = 0.25
NEAR_PHASE_BIAS_RAD = 3.0
"""Uneven sources turn an arrival's phase by about hypot(PHASE_BIAS, NEAR_PHASE_BIAS / (k r)). The
second term is B'' / (2 B k r), from stationary phase, for a power B that changes in 25 degrees."""

OVERLAP_WIDTHS = 1.5
"""Waves that arrive within about this many envelope widths of tau merge into one packet."""

_CAUCHY_WIDTH = 0.7
"""A Cauchy distribution of this many sigmas has the quartiles of the normal one."""

_STRONGER, _WEAKER = np.triu_indices(PEAKS, 1)


@dataclass(frozen=True)
class Medium:
    """The surface waves around a station. Each array is (bands,), or (trials, 1, bands)."""

    group_s_km: Array
    group_scatter: Array
    """The share by which a path's group slowness may differ from `group_s_km`."""
    phase_s_km: Array
    phase_scatter: Array


def phase_ratio(cosine: Array, sigma_rad: Array) -> Array:
    """The density of a phase residual with this cosine, over that of a random phase.

    It is a wrapped Cauchy distribution, whose tails let no single band overrule the others.
    """
    width = np.maximum(_CAUCHY_WIDTH * sigma_rad, sigma_rad**2 / 2)
    rho = np.exp(-width)
    return np.asarray((1 - rho**2) / (1 + rho**2 - 2 * rho * cosine))


def _lag_density(residual_s: Array, variance_s2: Array) -> Array:
    """Student's t with 3 degrees of freedom, per second."""
    tail = 1 + residual_s**2 / (3 * variance_s2)
    return np.asarray(2 / np.pi / np.sqrt(3 * variance_s2) / tail**2)


@dataclass(frozen=True)
class Arrivals:
    """The peaks of some pairs, ready to be scored under many trials.

    The trials' `shift_s` and `distance_km` broadcast to (trials, pairs).
    """

    peaks: Peaks
    distance_km: Array
    """(pairs,), as the metadata have it."""
    typical_s_km: float
    """A slowness that only sets the scale of the errors."""

    def band_ratios(
        self, medium: Medium, shift_s: Array, distance_km: Array, blur_s: Array, sign: int = 1
    ) -> Array:
        """The likelihood ratios, (trials, pairs, bands).

        `blur_s` (trials, 1) is an error added to every lag, so that a coarse grid of trials misses
        nothing between its nodes. `sign` is -1 for a reversed station.
        """
        shift_s = shift_s.astype(np.float32)[..., None, None]
        blur_s = blur_s.astype(np.float32)[..., None, None]
        distance_km = distance_km.astype(np.float32)[..., None, None]
        single = self.on_time(medium, shift_s, distance_km, blur_s)
        if np.isfinite(medium.phase_scatter).any():
            single = single * self._in_phase(medium, shift_s, distance_km, blur_s, sign)
        mirrored = single[..., _STRONGER] * self._mirrored(shift_s, blur_s)
        # A lone wave is on either side with equal probability, and so is the stronger of two.
        sides = (ONE_SIDE * single.sum(axis=-1) + BOTH_SIDES * mirrored.sum(axis=-1)) / 2
        return np.asarray(1 + self.clear * (NEITHER_SIDE - 1) + sides)

    def on_time(self, medium: Medium, shift_s: Array, distance_km: Array, blur_s: Array) -> Array:
        """For each peak, the density of a surface wave at its lag over that of other peaks."""
        travel_s = distance_km * medium.group_s_km[..., None]
        merged = np.exp(-((travel_s / (OVERLAP_WIDTHS * self._width_s)) ** 2))
        share = medium.group_scatter[..., None] ** 2 + merged
        variance_s2 = self._lag_variance_s2 + (share * travel_s**2 + blur_s**2)
        residual_s = np.abs(self.peaks.lag_s - shift_s) - travel_s
        return np.asarray(_lag_density(residual_s, variance_s2) / self._other_peaks_hz)

    def path_phase_rad(self, shift_s: Array) -> Array:
        """The k r that each peak implies if it is a surface wave, less any whole cycles."""
        lag_s = self.peaks.lag_s - shift_s
        own_rad = np.sign(lag_s) * (self._omega * lag_s - self.peaks.phase_rad)
        return np.asarray(own_rad + np.pi / 4)

    @cached_property
    def clear(self) -> Array:
        """(pairs, bands), the probability that the strongest peak is more than noise."""
        noise_peaks = self._noise_peaks_hz[..., 0] * self._span_s[..., 0]
        return np.asarray((self.peaks.snr[..., 0] > 0) / (1 + noise_peaks))

    @cached_property
    def phase_variance(self) -> Array:
        """Of each peak's phase in rad^2, from noise and uneven sources."""
        path_rad = np.maximum(self._omega * self._travel_s, 1)
        bias = PHASE_BIAS_RAD**2 + (NEAR_PHASE_BIAS_RAD / path_rad) ** 2
        return np.asarray(bias + 1 / (2 * self._snr**2))

    def _in_phase(
        self, medium: Medium, shift_s: Array, distance_km: Array, blur_s: Array, sign: int
    ) -> Array:
        path_rad = self._omega * medium.phase_s_km[..., None] * distance_km
        model_variance = (medium.phase_scatter[..., None] * path_rad) ** 2
        variance = self.phase_variance + (model_variance + (self._omega * blur_s) ** 2)
        cosine = sign * np.cos(self.path_phase_rad(shift_s) - path_rad)
        return phase_ratio(cosine, np.sqrt(variance))

    def _mirrored(self, shift_s: Array, blur_s: Array) -> Array:
        """For every two peaks, the ratio for the weaker being the stronger's image about tau."""
        peaks = self.peaks
        residual_s = peaks.lag_s[..., _STRONGER] + peaks.lag_s[..., _WEAKER] - 2 * shift_s
        lag_variance_s2 = _both(self._lag_variance_s2) + (SIDE_MISMATCH * self._travel_s) ** 2
        density = _lag_density(residual_s, lag_variance_s2 + (2 * blur_s) ** 2)
        cosine = np.cos(_both(peaks.phase_rad) - self._omega * residual_s)
        sigma_rad = np.sqrt(_both(self.phase_variance) + (2 * self._omega * blur_s) ** 2)
        other_peaks_hz = self._other_peaks_hz[..., _WEAKER]
        return np.asarray(density * phase_ratio(cosine, sigma_rad) / other_peaks_hz)

    @cached_property
    def _omega(self) -> Array:
        return self.peaks.band_omega[:, None]

    @cached_property
    def _snr(self) -> Array:
        return np.maximum(self.peaks.snr, 1)

    @cached_property
    def _width_s(self) -> Array:
        """The standard deviation of an undispersed packet's envelope."""
        return np.asarray(1 / (self.peaks.bandwidth * self._omega))

    @cached_property
    def _travel_s(self) -> Array:
        return (self.distance_km[:, None, None] * self.typical_s_km).astype(np.float32)

    @cached_property
    def _span_s(self) -> Array:
        """The length of the lags between the two waves, where precursors fall."""
        return np.asarray(2 * (self._travel_s + 2 * self._width_s))

    @cached_property
    def _lag_variance_s2(self) -> Array:
        return np.asarray((GROUP_BIAS_RAD / self._omega) ** 2 + (self._width_s / self._snr) ** 2)

    @cached_property
    def _noise_peaks_hz(self) -> Array:
        """The rate of noise peaks of each height, over the chance that a wave has that height.

        The envelope of Gaussian noise crosses the level a about a exp(-a^2) / width times a second
        (Rice's formula), and the heights of waves spread evenly in their logarithm.
        """
        return np.asarray(2 * self._snr**3 * np.exp(-(self._snr**2)) / self._width_s)

    @cached_property
    def _other_peaks_hz(self) -> Array:
        strays = STRAY_PEAKS * self._snr[..., :1] / self._snr
        rate_hz = self._noise_peaks_hz + strays / self._span_s
        return np.where(self.peaks.snr > 0, rate_hz, np.float32(np.inf))


def _both(values: Array) -> Array:
    """The sum of the values of every two peaks."""
    return np.asarray(values[..., _STRONGER] + values[..., _WEAKER])
