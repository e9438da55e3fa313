"""Great-circle paths, and the velocities measured along them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, unit_vectors

_POINTS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Paths:
    """Arrays of shape (paths,), in degrees and km/s. An unknown `sigma_km_s` is NaN."""

    lat_a: Array
    lon_a: Array
    lat_b: Array
    lon_b: Array
    velocity_km_s: Array
    sigma_km_s: Array

    def __len__(self) -> int:
        return len(self.velocity_km_s)

    def __getitem__(self, rows: Array | slice) -> "Paths":
        return Paths(*(column[rows] for column in self.columns))

    @property
    def columns(self) -> tuple[Array, ...]:
        return self.lat_a, self.lon_a, self.lat_b, self.lon_b, self.velocity_km_s, self.sigma_km_s

    @cached_property
    def ends(self) -> Array:
        """Unit vectors, (2, paths, 3)."""
        return unit_vectors([self.lat_a, self.lat_b], [self.lon_a, self.lon_b])

    @cached_property
    def length_km(self) -> Array:
        return arc_km(np.linalg.norm(self.ends[0] - self.ends[1], axis=1))

    @property
    def traceable(self) -> Array:
        """False where the ends coincide or are antipodal, so that they define no great circle."""
        return (self.length_km > 1e-4) & (self.length_km < 0.995 * np.pi * EARTH_RADIUS_KM)

    @cached_property
    def aperture_km(self) -> float:
        """The distance across the network."""
        points = self.ends.reshape(-1, 3)
        outermost = points[np.argmin(points @ points.mean(axis=0))]
        return float(arc_km(np.linalg.norm(points - outermost, axis=1).max()))

    def at_most(self, count: int) -> "Paths":
        """The same random selection at every call."""
        return self[np.sort(np.random.default_rng(0).permutation(len(self))[:count])]

    def points(self, step_km: float) -> Iterator[tuple[Array, Array, Array]]:
        """For one run of paths after another: each path's number of points, and their lat and lon.

        The points are the middles of equal pieces no longer than `step_km`.
        """
        a, b = self.ends
        onward = b - a * np.sum(a * b, axis=1, keepdims=True)
        onward /= np.linalg.norm(onward, axis=1, keepdims=True)
        counts = np.ceil(self.length_km / step_km).astype(int)
        cuts = np.flatnonzero(np.diff(np.cumsum(counts) // _POINTS_AT_ONCE)) + 1
        for rows in np.split(np.arange(len(self)), cuts):
            each = counts[rows]
            place = np.arange(each.sum()) - np.repeat(np.cumsum(each) - each, each) + 0.5
            angle = place * np.repeat(self.length_km[rows] / each / EARTH_RADIUS_KM, each)
            x, y, z = np.repeat(a[rows].T, each, axis=1) * np.cos(angle) + np.repeat(
                onward[rows].T, each, axis=1
            ) * np.sin(angle)
            yield each, np.degrees(np.arcsin(z.clip(-1, 1))), np.degrees(np.arctan2(y, x))


def arc_km(chord: Array) -> Array:
    """The distance along the sphere between unit vectors that are `chord` apart."""
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1)))


def distances_km(points: Array, others: Array) -> Array:
    """Between all of two sets of unit vectors, (points, others)."""
    return arc_km(np.sqrt(np.maximum(2 - 2 * points @ others.T, 0)))
