"""A seismometer's response."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Sensor:
    """A force-balance or moving-coil seismometer: flat in velocity above its corner."""

    corner_s: float = 120.0
    counts_per_m_s: float = 6e8
    damping: float = 0.707
    """As a share of critical damping."""

    @property
    def poles(self) -> list[complex]:
        """w (-h +- sqrt(h^2 - 1)) in rad/s, for the corner's angular frequency w and damping h."""
        corner_rad_s = 2 * np.pi / self.corner_s
        root = complex(self.damping**2 - 1) ** 0.5
        return [corner_rad_s * (-self.damping + root), corner_rad_s * (-self.damping - root)]

    def response(self, frequency_hz: Array) -> Array:
        """The complex counts per m/s: gain * s^2 / (s - pole 1) / (s - pole 2), at s = 2 pi i f."""
        s = 2j * np.pi * frequency_hz
        first_pole, second_pole = self.poles
        return np.asarray(self.counts_per_m_s * s**2 / (s - first_pole) / (s - second_pole))
