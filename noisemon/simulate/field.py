"""Random ground motion with the cross-spectra that the sources and the medium give it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain
from noisemon.simulate.world import Medium, Site, Sources, Wave, transfer


@dataclass(frozen=True)
class NoiseField:
    """`mixing` is (frequencies, channels, channels), the square root of the cross-spectra.

    Frames of `frame` samples are drawn independently and cross-faded, so a frame must be many
    times longer than the travel time across the network.
    """

    mixing: Array
    frame: int
    sites: int

    def draw(self, samples: int, rng: np.random.Generator) -> Array:
        """Ground velocity in m/s, as (sites, components, samples)."""
        frequencies, channels, _ = self.mixing.shape
        hop = self.frame // 2
        frames = -(-samples // hop) + 1
        white = rng.standard_normal((frequencies, channels, 2 * frames), np.float32)
        spectra = (self.mixing @ white.view(np.complex64)).transpose(1, 2, 0)
        fade = np.sin(np.pi * (np.arange(self.frame) + 0.5) / self.frame).astype(np.float32)
        pieces = fft.irfft(spectra, self.frame) * fade
        motion: Array = (pieces[:, :-1, hop:] + pieces[:, 1:, :hop]).reshape(channels, -1)
        return motion[:, :samples].reshape(self.sites, -1, samples)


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
    """`local_noise` is each channel's own noise power, relative to that of a unit ring of sources.

    The spectrum peaks like the microseism, at the band's geometric centre.
    """
    frequency_hz = fft.rfftfreq(frame, 1 / rate_hz)
    wide = band_s[0] / 1.2, band_s[1] * 1.5
    octaves = np.log2(np.maximum(frequency_hz, 1e-9) * np.sqrt(band_s[0] * band_s[1]))
    colour = band_gain(frequency_hz, wide, rate_hz / 2) * (0.15 + np.exp(-2 * octaves**2))
    colour *= rms_m_s * frame / np.sqrt(4 * np.sum(colour**2))
    waves: list[Wave] = ["rayleigh", "love"] if horizontals else ["rayleigh"]
    transfers = [transfer(sites, sources, medium, wave, horizontals) for wave in waves]
    channels = len(sites) * (3 if horizontals else 1)
    mixing = np.zeros((len(frequency_hz), channels, channels), np.complex64)
    for rows in np.array_split(np.flatnonzero(colour), 32):
        gains = [at(frequency_hz[rows]) for at in transfers]
        cross = np.sum([g @ g.conj().transpose(0, 2, 1) for g in gains], axis=0, dtype=complex)
        cross += max(local_noise, 1e-4) * np.eye(channels)
        mixing[rows] = np.linalg.cholesky(cross) * colour[rows, None, None]
    return NoiseField(mixing, frame, len(sites))
