"""Fundamental surface-wave modes of flat layers, and how a source excites them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.solution import UnlocatedError, Wave

Layer = tuple[float, float, float, float]
"""Thickness in km, Vp and Vs in km/s, and density in g/cm3. The last is a half-space."""

_STEP_KM = 0.02


@dataclass(frozen=True)
class Mode:
    """Arrays by ascending frequency. `motion` is (frequencies, 3), complex: along the ray, across
    it (clockwise) and down, at the source's depth. `gradient` is its derivative with depth.

    Phases follow numpy: the wave is motion * exp(i (w t - k x)). It is scaled so that upward
    (Rayleigh) or transverse (Love) motion at the surface is 1.
    """

    frequency_hz: Array
    phase_km_s: Array
    motion: Array
    gradient: Array

    def slowness_s_km(self, frequency_hz: Array) -> Array:
        return np.asarray(np.interp(frequency_hz, self.frequency_hz, 1 / self.phase_km_s))

    def group_slowness_s_km(self, frequency_hz: Array) -> Array:
        slowness = np.gradient(self.frequency_hz / self.phase_km_s, self.frequency_hz)
        return np.asarray(np.interp(frequency_hz, self.frequency_hz, slowness))

    def excitation(self, tensor: Array, azimuth_deg: float, frequency_hz: Array) -> Array:
        """The tensor contracted with the conjugate of the mode's strain, over the wavenumber.

        It multiplies the surface-to-surface Green's function to give the ground velocity that
        a step in moment sends towards that azimuth.
        """
        cos, sin = np.cos(np.radians(azimuth_deg)), np.sin(np.radians(azimuth_deg))
        axes = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        turned = axes @ tensor @ axes.T
        wavenumber = 2 * np.pi * self.frequency_hz / self.phase_km_s
        strain = -1j * self.motion @ turned[0] + self.gradient @ turned[2] / wavenumber
        return np.asarray(np.interp(frequency_hz, self.frequency_hz, strain.conj()))


def fundamental_mode(
    layers: Sequence[Layer], wave: Wave, depth_km: float, band_s: tuple[float, float]
) -> Mode:
    """Needs disba. Raises UnlocatedError without it, or if the model has no such mode."""
    try:
        import disba
    except ImportError:
        reason = "the synthetics need disba; install noisemon[shear]"
        raise UnlocatedError("skipped", reason) from None
    frequency_hz = np.geomspace(1 / band_s[1], 1 / band_s[0], 40)
    model, row = _split(np.array(layers, float), depth_km)
    try:
        curve = disba.PhaseDispersion(*model.T)(1 / frequency_hz[::-1], wave=wave)
        shapes = [disba.EigenFunction(*model.T)(1 / f, wave=wave) for f in frequency_hz]
    except (disba.DispersionError, ZeroDivisionError):
        raise UnlocatedError("skipped", f"the layered model has no {wave} wave") from None
    motion = np.zeros((len(shapes), 2, 3), complex)
    for own, shape in zip(motion, shapes, strict=True):
        if wave == "love":
            own[:, 1] = shape.uu[row : row + 2] / shape.uu[0]
        else:
            own[:, 0] = 1j * shape.ur[row : row + 2] / shape.uz[0]
            own[:, 2] = -shape.uz[row : row + 2] / shape.uz[0]
    gradient = (motion[:, 1] - motion[:, 0]) / _STEP_KM
    return Mode(frequency_hz, curve.velocity[::-1], motion.mean(axis=1), gradient)


def _split(layers: Array, depth_km: float) -> tuple[Array, int]:
    """The model with a thin layer at that depth, and the thin layer's row."""
    tops = np.cumsum(layers[:, 0]) - layers[:, 0]
    depth_km = max(depth_km, 0)
    kept = tops[(tops < depth_km) | (tops > depth_km + _STEP_KM)]
    cuts = np.unique([*kept, depth_km, depth_km + _STEP_KM])
    model = layers[np.searchsorted(tops, cuts + 1e-9) - 1]
    model[:, 0] = np.diff(cuts, append=cuts[-1] + 1)
    return model, int(np.searchsorted(cuts, depth_km))
