"""The power of plane waves across a small array, on a square grid of horizontal slowness."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array

GRID_POINTS = 61
"""Points along each axis. The number is odd so that zero slowness is one of them."""
MIN_POWER = 1e-300
"""Keeps a window without signal from being divided by zero."""
MIN_CURVATURE = 1e-12
"""Keeps the parabola through a flat top from being divided by zero."""


class WindowSpectra(NamedTuple):
    """The spectra of an array's members. `values` is (frequencies, members, windows)."""

    frequency_hz: Array
    values: Array


def slowness_axis_s_km(slowest_km_s: float) -> Array:
    """The east, and also the north, components of the grid, out to those of the slowest wave."""
    return np.linspace(-1, 1, GRID_POINTS) / slowest_km_s


def semblance_maps(spectra: WindowSpectra, offsets_km: Array, axis_s_km: Array) -> Array:
    """(windows, east, north): the share of the power that each plane wave explains, 0 to 1.

    `offsets_km` is (members, east and north). For N members with spectra X at offsets r, and a
    slowness s that points to the source (Rost and Thomas 2002):

        semblance = sum_f |sum_members X exp(-2 pi i f s.r)|^2 / (N sum_f sum_members |X|^2)
    """
    _, members, windows = spectra.values.shape
    east_s_km, north_s_km = np.meshgrid(axis_s_km, axis_s_km, indexing="ij")
    slowness_s_km = np.stack([east_s_km.ravel(), north_s_km.ravel()], axis=1)
    lead_s = slowness_s_km @ offsets_km.T
    power = np.zeros((len(slowness_s_km), windows))
    for frequency_hz, values in zip(spectra.frequency_hz, spectra.values, strict=True):
        steering = np.exp(-2j * np.pi * frequency_hz * lead_s)
        power += np.abs(steering @ values) ** 2
    total_power = (np.abs(spectra.values) ** 2).sum(axis=(0, 1))
    power /= members * total_power + MIN_POWER
    return power.T.reshape(-1, *east_s_km.shape)


def peak_slowness_s_km(semblance: Array, axis_s_km: Array) -> tuple[float, float]:
    """The east and north slowness of the maximum of an (east, north) map, between grid points."""
    highest = np.unravel_index(semblance.argmax(), semblance.shape)
    # A parabola needs a point on each side.
    i, j = np.clip(highest, 1, len(axis_s_km) - 2)
    east_index = i + _vertex_offset(*semblance[i - 1 : i + 2, j])
    north_index = j + _vertex_offset(*semblance[i, j - 1 : j + 2])
    indices = np.arange(len(axis_s_km))
    east_s_km, north_s_km = np.interp([east_index, north_index], indices, axis_s_km)
    return east_s_km, north_s_km


def _vertex_offset(before: float, middle: float, after: float) -> float:
    """Where a parabola through three values peaks, from -1 to 1 steps from the middle one."""
    curvature = max(2 * middle - before - after, MIN_CURVATURE)
    return float(np.clip((after - before) / (2 * curvature), -1, 1))
