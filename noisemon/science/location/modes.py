"""Fundamental surface-wave modes of flat layers, and how a source excites them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.mechanism import rotation_about_down
from noisemon.science.location.solution import Status, UnlocatedError, Wave

Layer = tuple[float, float, float, float]
"""A row of a model: thickness in km, Vp and Vs in km/s, and density in g/cm3. The last row is a
half-space."""

_SOURCE_LAYER_KM = 0.02
"""The derivative with depth is taken across a layer this thin, which is far below a wavelength."""
_FREQUENCY_COUNT = 40
"""A mode changes smoothly, so it is interpolated between this many. Each costs a call of disba."""
_HALF_SPACE_KM = 1
"""The thickness written for the half-space, which has none that matters."""
_JUST_BELOW_KM = 1e-9
"""A cut at an interface takes its material from this far down, so from the lower layer."""


@dataclass(frozen=True)
class Mode:
    """A mode's phase velocity, and its motion at the source's depth, by ascending frequency.

    `motion` is (frequencies, 3), complex: along the ray, across it (clockwise) and down.
    `gradient` is its derivative with depth, per km.

    Phases follow numpy: the wave is motion * exp(i (w t - k x)). It is scaled so that upward
    (Rayleigh) or transverse (Love) motion at the surface is 1.
    """

    frequency_hz: Array
    phase_km_s: Array
    motion: Array
    gradient: Array

    def slowness_s_km(self, frequency_hz: Array) -> Array:
        """The phase slowness, 1 / c, at those frequencies."""
        return np.asarray(np.interp(frequency_hz, self.frequency_hz, 1 / self.phase_km_s))

    def group_slowness_s_km(self, frequency_hz: Array) -> Array:
        """The group slowness, d(f / c) / df, at those frequencies."""
        slowness_s_km = np.gradient(self.frequency_hz / self.phase_km_s, self.frequency_hz)
        return np.asarray(np.interp(frequency_hz, self.frequency_hz, slowness_s_km))

    def excitation(self, tensor: Array, azimuth_deg: float, frequency_hz: Array) -> Array:
        """The tensor contracted with the conjugate of the mode's strain, over the wavenumber.

        It multiplies the surface-to-surface Green's function to give the ground velocity that
        a step in moment sends towards that azimuth.
        """
        ray_axes = rotation_about_down(azimuth_deg)
        along_ray, _, downward = ray_axes.T @ tensor @ ray_axes
        wavenumber = 2 * np.pi * self.frequency_hz / self.phase_km_s

        # The derivative along the ray is a factor of -i k, and that across it is zero.
        horizontal_part = (-1j * self.motion) @ along_ray
        vertical_part = self.gradient @ downward / wavenumber
        contracted = (horizontal_part + vertical_part).conj()
        return np.asarray(np.interp(frequency_hz, self.frequency_hz, contracted))


def fundamental_mode(
    layers: Sequence[Layer], wave: Wave, depth_km: float, band_s: tuple[float, float]
) -> Mode:
    """The model's fundamental mode across a band of periods, for a source at `depth_km`.

    Raises UnlocatedError if disba is not installed, or if the model has no such mode.
    """
    shortest_s, longest_s = band_s
    frequency_hz = np.geomspace(1 / longest_s, 1 / shortest_s, _FREQUENCY_COUNT)
    model, source_row = _with_source_layer(np.array(layers, float), depth_km)
    phase_km_s, eigenfunctions = _solve(model, wave, frequency_hz)

    faces = np.array([_motion_at_faces(each, wave, source_row) for each in eigenfunctions])
    gradient = (faces[:, 1] - faces[:, 0]) / _SOURCE_LAYER_KM
    return Mode(frequency_hz, phase_km_s, faces.mean(axis=1), gradient)


def _solve(model: Array, wave: Wave, frequency_hz: Array) -> tuple[Array, list[Any]]:
    """The phase velocity and disba's eigenfunction at each frequency."""
    try:
        import disba  # an optional extra, and slow to import
    except ImportError:
        reason = "the synthetics need disba; install noisemon[shear]"
        raise UnlocatedError(Status.SKIPPED, reason) from None

    periods_s = 1 / frequency_hz
    try:
        # disba wants its periods ascending.
        curve = disba.PhaseDispersion(*model.T)(periods_s[::-1], wave=wave)
        eigenfunction_at = disba.EigenFunction(*model.T)
        eigenfunctions = [eigenfunction_at(period_s, wave=wave) for period_s in periods_s]
    except (disba.DispersionError, ZeroDivisionError):
        raise UnlocatedError(Status.SKIPPED, f"the layered model has no {wave} wave") from None
    return curve.velocity[::-1], eigenfunctions


def _motion_at_faces(eigenfunction: Any, wave: Wave, row: int) -> Array:
    """The motion at the top and the bottom of a layer, (2, 3), as `Mode` defines it.

    disba gives real amplitudes at the top of each layer: uu transverse, ur radial, uz vertical.
    """
    faces = slice(row, row + 2)
    motion = np.zeros((2, 3), complex)
    if wave == "love":
        motion[:, 1] = eigenfunction.uu[faces] / eigenfunction.uu[0]
    else:
        # A Rayleigh wave's radial motion is a quarter of a cycle from its vertical motion.
        motion[:, 0] = 1j * eigenfunction.ur[faces] / eigenfunction.uz[0]
        motion[:, 2] = -eigenfunction.uz[faces] / eigenfunction.uz[0]
    return motion


def _with_source_layer(layers: Array, depth_km: float) -> tuple[Array, int]:
    """The model with a thin layer cut in at that depth, and the thin layer's row."""
    source_top_km = max(depth_km, 0)
    source_bottom_km = source_top_km + _SOURCE_LAYER_KM
    thickness_km = layers[:, 0]
    old_tops_km = np.cumsum(thickness_km) - thickness_km

    # An interface within the thin layer moves to its bottom, so that it is of one material.
    outside = (old_tops_km < source_top_km) | (old_tops_km > source_bottom_km)
    tops_km = np.unique([*old_tops_km[outside], source_top_km, source_bottom_km])
    old_rows = np.searchsorted(old_tops_km, tops_km + _JUST_BELOW_KM) - 1
    model = layers[old_rows]
    model[:, 0] = np.diff(tops_km, append=tops_km[-1] + _HALF_SPACE_KM)
    return model, int(np.searchsorted(tops_km, source_top_km))
