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
from noisemon.science.diagnosis.inherited.densities import concentration, lag_density, phase_ratio
from noisemon.science.diagnosis.inherited.peaks import PEAKS, PairSet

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

_STRONGER, _WEAKER = np.triu_indices(PEAKS, 1)
_BY_STRONGER = np.eye(PEAKS, dtype=np.float32)[_STRONGER]


@dataclass(frozen=True)
class Slowness:
    """Of surface waves, in each band. The arrays end in axes that broadcast to (bands, 1)."""

    s_km: Array
    scatter: Array
    """The share by which that of one path may differ from it."""


@dataclass(frozen=True)
class Arrivals:
    """The peaks of some pairs, ready to be scored under many trials.

    Shifts, distances and blurs broadcast to (trials, pairs, 1, 1), and the scores of the peaks are
    (trials, pairs, bands, peaks). A blur is an error added to every lag, so that a grid of trials
    misses nothing between its nodes.
    """

    pairs: PairSet

    def band_ratios(self, waves: Array, sides: Array) -> Array:
        """The likelihood ratio of each band, without the last axis of its arguments.

        `waves` is `on_time`, times `in_phase` where the phase velocity is known.
        """
        return np.asarray(
            1 + self._clear * (NEITHER_SIDE - 1) + np.einsum("...k,...k", waves, sides)
        )

    def on_time(self, group: Slowness, shift_s: Array, distance_km: Array, blur_s: Array) -> Array:
        """For each peak, the density of a surface wave at its lag over that of other peaks."""
        travel_s = distance_km * group.s_km
        merged = 1 / (1 + (travel_s / (OVERLAP_WIDTHS * self._width_s)) ** 2) ** 2
        path_variance_s2 = (group.scatter**2 + merged) * travel_s**2 + blur_s**2
        residual_s = np.abs(self.pairs.peaks.lag_s - shift_s) - travel_s
        density = lag_density(residual_s, self._lag_variance_s2 + path_variance_s2)
        return np.asarray(density / self._other_peaks_hz)

    def in_phase(
        self,
        phase: Slowness,
        shift_s: Array,
        distance_km: Array,
        blur_s: Array,
        turn_rad: float = 0,
    ) -> Array:
        """The same for each peak's phase. `turn_rad` is a phase expected besides k r."""
        path_rad = self._omega * phase.s_km * distance_km
        path_variance = (phase.scatter * path_rad) ** 2 + (self._omega * blur_s) ** 2
        cosine = np.cos(self.path_phase_rad(shift_s) - (path_rad + turn_rad))
        return phase_ratio(cosine, concentration(self.phase_variance + path_variance))

    def sides(self, shift_s: Array, blur_s: Array) -> Array:
        """For each peak, the ratio for its being alone, or having a weaker mirror image about tau.

        This needs no velocity, since waves take as long one way as the other.
        """
        peaks = self.pairs.peaks
        residual_s = _both(peaks.lag_s) - 2 * shift_s
        lag_variance_s2 = _both(self._lag_variance_s2) + (SIDE_MISMATCH * self._travel_s) ** 2
        density = lag_density(residual_s, lag_variance_s2 + (2 * blur_s) ** 2)
        cosine = np.cos(_both(peaks.phase_rad) - self._omega * residual_s)
        rho = concentration(_both(self.phase_variance) + (2 * self._omega * blur_s) ** 2)
        mirrored = density * phase_ratio(cosine, rho) / self._other_peaks_hz[..., _WEAKER]
        images = (mirrored.reshape(-1, len(_WEAKER)) @ _BY_STRONGER).reshape(
            *mirrored.shape[:-1], PEAKS
        )
        # A lone wave is on either side with equal probability, and so is the stronger of two.
        return np.asarray((ONE_SIDE + BOTH_SIDES * images) / 2)

    def path_phase_rad(self, shift_s: Array) -> Array:
        """The k r that each peak implies if it is a surface wave, less any whole cycles."""
        lag_s = self.pairs.peaks.lag_s - shift_s
        own_rad = np.sign(lag_s) * (self._omega * lag_s - self.pairs.peaks.phase_rad)
        return np.asarray(own_rad + np.pi / 4)

    @cached_property
    def _clear(self) -> Array:
        """(pairs, bands), the probability that the strongest peak is more than noise."""
        noise_peaks = self._noise_peaks_hz[..., 0] * self._span_s[..., 0]
        return np.asarray((self.pairs.peaks.snr[..., 0] > 0) / (1 + noise_peaks))

    @cached_property
    def phase_variance(self) -> Array:
        """Of each peak's phase in rad^2, from noise and uneven sources."""
        path_rad = np.maximum(self._omega * self._travel_s, 1)
        bias = PHASE_BIAS_RAD**2 + (NEAR_PHASE_BIAS_RAD / path_rad) ** 2
        return np.asarray(bias + 1 / (2 * self._snr**2))

    @cached_property
    def _omega(self) -> Array:
        return self.pairs.peaks.band_omega[:, None]

    @cached_property
    def _snr(self) -> Array:
        return np.maximum(self.pairs.peaks.snr, 1)

    @cached_property
    def _width_s(self) -> Array:
        """The standard deviation of an undispersed packet's envelope."""
        return np.asarray(1 / (self.pairs.peaks.bandwidth * self._omega))

    @cached_property
    def _travel_s(self) -> Array:
        return self.pairs.distance_km[:, None, None] * self.pairs.typical_s_km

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
        return np.where(self.pairs.peaks.snr > 0, rate_hz, np.float32(np.inf))


def _both(values: Array) -> Array:
    """The sum of the values of every two peaks."""
    return np.asarray(values[..., _STRONGER] + values[..., _WEAKER])
