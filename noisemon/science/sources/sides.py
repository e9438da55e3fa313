"""The amplitude of the surface wave on each side of each pair (Chen 2014, section 3.3)."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.sources.gather import Envelopes

REFERENCE_KM = 100.0
"""Amplitudes are scaled to a pair of this length. It is a convention: any length would do."""
VELOCITY_SPREAD = 0.1
"""The share by which a path's velocity may differ from the network's. More lets in more noise."""
MIN_ARRIVAL_WIDTHS = 1.5
"""The least travel time, in envelope widths. The two sides' waves are then three widths apart."""
CLEAR_ENERGY_SIGMAS = 4.0
"""A wave is clear if its energy is this many standard deviations above that of the noise."""


@dataclass(frozen=True)
class Sides:
    """The surface waves of each pair, without the noise and as if it were 100 km long.

    `causal` travels from A to B, so it comes from behind A. Amplitudes are the root of the
    envelope's energy, scaled to equal its peak for an undispersed pulse. `noise` is the amplitude
    that one sigma of noise would give. A pair is `resolved` if its two waves do not overlap.
    """

    causal: Array
    acausal: Array
    noise: Array
    resolved: Array

    @property
    def clear(self) -> Array:
        """Whether each pair is resolved, and has a wave well above the noise on some side."""
        stronger = np.maximum(self.causal, self.acausal)
        least_amplitude = np.sqrt(CLEAR_ENERGY_SIGMAS) * self.noise
        return np.asarray(self.resolved & (stronger > least_amplitude))

    @property
    def asymmetry(self) -> Array:
        """From -1, all from behind B, to 1, all from behind A. Station gains cancel in it."""
        return np.asarray((self.causal - self.acausal) / self._total)

    @property
    def asymmetry_sigma(self) -> Array:
        """The uncertainty that the noise gives the asymmetry, from 0 to 1."""
        return np.asarray(self.noise / self._total)

    @property
    def _total(self) -> Array:
        """The sum of the two sides, or the noise in a pair that has no wave."""
        return np.asarray(np.maximum(self.causal + self.acausal, self.noise))


def measure_sides(envelopes: Envelopes) -> Sides:
    """The amplitudes at positive (causal) and negative lag, by pair, in the unit of the traces.

    With the envelope e, its rms noise n, a Gaussian window w around the arrival, the number of
    samples P that an impulse fills, and the distance r:

        amplitude = sqrt(sum(w (e^2 - n^2)) / P) sqrt(r / 100 km)
    """
    gather = envelopes.gather
    zero = gather.zero_index
    arrival_s = envelopes.arrival_s
    window_sigma_s = np.hypot(VELOCITY_SPREAD * arrival_s, envelopes.width_s)
    from_arrival_s = gather.lags_s[zero:] - arrival_s[:, None]
    window = np.exp(-0.5 * (from_arrival_s / window_sigma_s[:, None]) ** 2)

    # The square of a Gaussian of unit height has the area sqrt(pi) sigma.
    pulse_samples = np.sqrt(np.pi) * envelopes.width_s * gather.rate_hz
    # Power and energy are in units of the noise's, which single precision can always hold.
    excess_power = (envelopes.values / envelopes.noise[:, None].astype(np.float32)) ** 2 - 1
    causal_energy = (excess_power[:, zero:] * window).sum(axis=1) / pulse_samples
    acausal_energy = (excess_power[:, zero::-1] * window).sum(axis=1) / pulse_samples
    energy_sigma = np.sqrt(np.sqrt(2) * (window**2).sum(axis=1) / pulse_samples)

    sides_apart = arrival_s > MIN_ARRIVAL_WIDTHS * envelopes.width_s
    within_lags = arrival_s + window_sigma_s < gather.lags_s[-1]
    return Sides(
        causal=_amplitude(causal_energy, envelopes),
        acausal=_amplitude(acausal_energy, envelopes),
        noise=_amplitude(energy_sigma, envelopes),
        resolved=sides_apart & within_lags,
    )


def _amplitude(energy: Array, envelopes: Envelopes) -> Array:
    """From an energy in units of the noise's, to an amplitude at the reference distance."""
    scale = envelopes.noise * np.sqrt(envelopes.gather.distance_km / REFERENCE_KM)
    return np.asarray(np.sqrt(np.maximum(energy, 0)) * scale)
