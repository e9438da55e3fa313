"""The surface waves that slip on a fault sends in each direction.

The fault is a double couple: two pairs of opposed forces. By reciprocity, each force sends a site
what a wave from that site would do to the ground along the force. Vectors are east, north and up.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.simulate.world import Wave

LEVER_KM = 0.01
"""Half the distance between opposed forces: so far under a wavelength that the fault is a point."""

# A Rayleigh wave in a Poisson half-space travels at c = 0.9194 vs. It is the sum of a P part and an
# S part, which die away with depth at different rates.
P_DECAY = 0.8475
"""sqrt(1 - c^2 / vp^2), per radian of wavenumber times depth."""
S_DECAY = 0.3933
"""sqrt(1 - c^2 / vs^2), in the same unit."""
S_RADIAL = 0.5773
S_VERTICAL = 1.4679
"""The S part's motion over the P part's radial motion, which leaves the surface free of stress."""
SURFACE_VERTICAL = 0.6204
"""S_VERTICAL - P_DECAY, by which the motion is scaled to a vertical 1 at the surface."""
LOVE_DECAY = 0.3
"""A half-space has no Love wave. A Gaussian stands in, which is 1/e near half a wavelength down."""


def slip_and_normal(fault_deg: tuple[float, float, float]) -> tuple[Array, Array]:
    """The unit vectors of the hanging wall's slip, and of the normal that points into that wall.

    `fault_deg` is strike, dip and rake. The hanging wall lies to the right of the strike.
    """
    strike, dip, rake = np.radians(fault_deg)
    along_strike = np.array([np.sin(strike), np.cos(strike), 0])
    right = np.array([np.cos(strike), -np.sin(strike), 0])
    up = np.array([0, 0, 1])
    up_dip = np.sin(dip) * up - np.cos(dip) * right
    slip = np.cos(rake) * along_strike + np.sin(rake) * up_dip
    normal = np.sin(dip) * right + np.cos(dip) * up
    return slip, normal


@dataclass(frozen=True)
class Radiation:
    """One kind of wave, leaving a source at `depth_km`.

    The azimuths and the wavenumbers, in radians per km, broadcast to the shape of the results.
    """

    wave: Wave
    depth_km: float
    azimuth_rad: Array
    wavenumber: Array

    def of_fault(self, fault_deg: tuple[float, float, float]) -> Array:
        """The complex amplitude from a fault of this strike, dip and rake, on no set scale."""
        slip, normal = slip_and_normal(fault_deg)
        double_couple = self._of_couple(slip, arm=normal) + self._of_couple(normal, arm=slip)
        return np.asarray(double_couple / np.sqrt(self.wavenumber))

    def _of_couple(self, force: Array, arm: Array) -> Array:
        offset_km = LEVER_KM * arm
        return np.asarray(self._of_force(force, offset_km) - self._of_force(force, -offset_km))

    def _of_force(self, force: Array, offset_km: Array) -> Array:
        """The amplitude from a single force that acts `offset_km` from the hypocentre."""
        depth_rad = self.wavenumber * (self.depth_km - offset_km[2])
        if self.wave == "love":
            transverse_force = _towards(self.azimuth_rad + np.pi / 2, force)
            excitation = transverse_force * np.exp(-((LOVE_DECAY * depth_rad) ** 2))
        else:
            radial, vertical = rayleigh_motion(depth_rad)
            excitation = force[2] * vertical - 1j * _towards(self.azimuth_rad, force) * radial
        head_start_km = _towards(self.azimuth_rad, offset_km)
        return np.asarray(excitation * np.exp(1j * self.wavenumber * head_start_km))


def rayleigh_motion(depth_rad: Array) -> tuple[Array, Array]:
    """The radial and the vertical amplitude in a Poisson half-space, at wavenumber times depth."""
    p_part = np.exp(-P_DECAY * depth_rad)
    s_part = np.exp(-S_DECAY * depth_rad)
    radial = (p_part - S_RADIAL * s_part) / SURFACE_VERTICAL
    vertical = (S_VERTICAL * s_part - P_DECAY * p_part) / SURFACE_VERTICAL
    return radial, vertical


def _towards(azimuth_rad: Array, vector: Array) -> Array:
    """The vector's horizontal component along each azimuth."""
    east, north, _ = vector
    return np.asarray(east * np.sin(azimuth_rad) + north * np.cos(azimuth_rad))
