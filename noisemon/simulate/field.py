"""Random ground motion with the cross-spectra that the sources and the medium give it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain
from noisemon.simulate.world import (
    Medium,
    Site,
    Sources,
    component_count,
    recorded_waves,
    transfer,
)

SHORT_PERIOD_MARGIN = 1.2
LONG_PERIOD_MARGIN = 1.5
"""The motion reaches beyond its band by these factors, so that the band's edges hold signal."""
PEAK_WIDTH_OCTAVES = 0.5
PEAK_FLOOR = 0.15
"""The amplitude spectrum is a Gaussian peak on a floor, uneven so that whitening has work to do."""
MIN_FREQUENCY_HZ = 1e-9
"""Stands in for zero in a logarithm."""
MIN_LOCAL_NOISE = 1e-4
"""Keeps the cross-spectra positive definite, as their Cholesky factor needs."""
FREQUENCY_BATCHES = 32
"""Bounds the memory of the gains, which are (frequencies, channels, sources)."""


@dataclass(frozen=True)
class NoiseField:
    """A stationary Gaussian field at some sites, from which any length of motion can be drawn."""

    mixing: Array
    """A square root of the cross-spectra, (frequencies, channels, channels)."""
    frame: int
    """The samples that are drawn together: many times the travel time across the network."""
    sites: int

    def draw(self, samples: int, rng: np.random.Generator) -> Array:
        """Ground velocity in m/s, as (sites, components, samples).

        Independent frames overlap by half. Each is faded by a sine, so the power stays even.
        """
        hop = self.frame // 2
        frames = self._frames(math.ceil(samples / hop) + 1, rng)
        frames *= np.sin(np.pi * (np.arange(self.frame) + 0.5) / self.frame).astype(np.float32)
        fading_out = frames[:, :-1, hop:]
        fading_in = frames[:, 1:, :hop]
        motion: Array = (fading_out + fading_in).reshape(len(frames), -1)
        return motion[:, :samples].reshape(self.sites, -1, samples)

    def _frames(self, count: int, rng: np.random.Generator) -> Array:
        """Independent stretches of motion, (channels, count, frame)."""
        frequencies, channels, _ = self.mixing.shape
        real_and_imaginary = rng.standard_normal((frequencies, channels, 2 * count), np.float32)
        spectra = self.mixing @ real_and_imaginary.view(np.complex64)
        frames: Array = fft.irfft(spectra.transpose(1, 2, 0), self.frame)
        return frames


def noise_field(
    sites: Sequence[Site],
    sources: Sources,
    medium: Medium,
    rate_hz: float,
    band_s: Band,
    horizontals: bool = False,
    local_noise: float = 0.5,
    rms_m_s: float = 3e-7,
    frame: int = 4096,
) -> NoiseField:
    """The field that the sources make at the sites.

    A unit ring of sources moves the ground up and down by `rms_m_s`. `local_noise` is each
    channel's own noise power, relative to that ring's.
    """
    frequency_hz = fft.rfftfreq(frame, 1 / rate_hz)
    amplitude = _microseism_spectrum(frequency_hz, rate_hz, band_s)
    # A frame's variance is 4 sum(amplitude^2) / frame^2: each frequency has a negative twin, and
    # the white noise has a variance of 1 in both its real and its imaginary part.
    amplitude *= rms_m_s * frame / np.sqrt(4 * np.sum(amplitude**2))
    transfers = [
        transfer(sites, sources, medium, wave, horizontals) for wave in recorded_waves(horizontals)
    ]
    channels = len(sites) * component_count(horizontals)
    local_power = max(local_noise, MIN_LOCAL_NOISE) * np.eye(channels)
    mixing = np.zeros((len(frequency_hz), channels, channels), np.complex64)
    for batch in np.array_split(np.flatnonzero(amplitude), FREQUENCY_BATCHES):
        cross_spectra = _cross_spectra(transfers, frequency_hz[batch], channels)
        cross_spectra += local_power
        mixing[batch] = np.linalg.cholesky(cross_spectra) * amplitude[batch, None, None]
    return NoiseField(mixing, frame, len(sites))


def wide_band_gain(frequency_hz: Array, rate_hz: float, band_s: Band) -> Array:
    """1 over the band and a margin on either side of it, and falling to 0 beyond."""
    shortest_s, longest_s = band_s
    wide_band_s = shortest_s / SHORT_PERIOD_MARGIN, longest_s * LONG_PERIOD_MARGIN
    return band_gain(frequency_hz, wide_band_s, rate_hz / 2)


def _microseism_spectrum(frequency_hz: Array, rate_hz: float, band_s: Band) -> Array:
    """Relative amplitudes that peak like the microseism, at the band's geometric centre."""
    centre_s = np.sqrt(band_s[0] * band_s[1])
    octaves = np.log2(np.maximum(frequency_hz, MIN_FREQUENCY_HZ) * centre_s)
    peak = np.exp(-0.5 * (octaves / PEAK_WIDTH_OCTAVES) ** 2)
    return np.asarray(wide_band_gain(frequency_hz, rate_hz, band_s) * (PEAK_FLOOR + peak))


def _cross_spectra(
    transfers: Sequence[Callable[[Array], Array]], frequency_hz: Array, channels: int
) -> Array:
    """(frequencies, channels, channels). Sources and waves are independent, so their powers add."""
    total = np.zeros((len(frequency_hz), channels, channels), complex)
    for gains_at in transfers:
        gains = gains_at(frequency_hz)
        total += gains @ gains.conj().transpose(0, 2, 1)
    return total
