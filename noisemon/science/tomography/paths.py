"""Great-circle paths, and the velocities measured along them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, unit_vectors

MIN_LENGTH_KM = 1e-4
"""Ends within 10 cm of each other count as one place."""
MAX_LENGTH_KM = 0.995 * np.pi * EARTH_RADIUS_KM
"""100 km short of the antipode, where every great circle from a point meets."""
POINTS_AT_ONCE = 200_000
"""Keeps the points of one batch to some tens of megabytes, however many paths there are."""


class PathPoints(NamedTuple):
    """Points along consecutive paths, those of one path after those of the one before."""

    counts: Array
    """How many points each path has, (paths,)."""
    lat: Array
    lon: Array


@dataclass(frozen=True)
class Paths:
    """Paths from A to B, as arrays of shape (paths,) in degrees and km/s.

    An unknown `sigma_km_s` is NaN. Index it as an array to select paths.
    """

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
        """The six arrays, in the order of the fields."""
        return self.lat_a, self.lon_a, self.lat_b, self.lon_b, self.velocity_km_s, self.sigma_km_s

    @cached_property
    def ends(self) -> Array:
        """The unit vectors of A and of B, (2, paths, 3)."""
        return unit_vectors([self.lat_a, self.lat_b], [self.lon_a, self.lon_b])

    @cached_property
    def length_km(self) -> Array:
        """The length of each path on the mean sphere, (paths,)."""
        start, end = self.ends
        return arc_km(np.linalg.norm(start - end, axis=1))

    @property
    def traceable(self) -> Array:
        """False where the ends coincide or are antipodal, so that they define no great circle."""
        return (self.length_km > MIN_LENGTH_KM) & (self.length_km < MAX_LENGTH_KM)

    @cached_property
    def aperture_km(self) -> float:
        """The distance across the network, from the station that lies farthest from its middle."""
        stations = self.ends.reshape(-1, 3)
        middle = stations.mean(axis=0)
        outermost = stations[np.argmin(stations @ middle)]
        chords = np.linalg.norm(stations - outermost, axis=1)
        return float(arc_km(chords.max()))

    def at_most(self, count: int) -> "Paths":
        """No more than `count` of the paths, in order: the same random selection at every call."""
        shuffled = np.random.default_rng(0).permutation(len(self))
        return self[np.sort(shuffled[:count])]

    def points(self, step_km: float) -> Iterator[PathPoints]:
        """Points along the paths, in degrees, for one batch of paths after another.

        The points are the middles of equal pieces no longer than `step_km`.
        """
        counts = np.ceil(self.length_km / step_km).astype(int)
        batch_of_path = np.cumsum(counts) // POINTS_AT_ONCE
        batch_starts = np.flatnonzero(np.diff(batch_of_path)) + 1
        for rows in np.split(np.arange(len(self)), batch_starts):
            yield self._points_along(rows, counts[rows])

    def _points_along(self, rows: Array, counts: Array) -> PathPoints:
        """A point at the angle t from A is A cos(t) + T sin(t), where T is the heading at A."""
        start, end = self.ends[:, rows]
        heading = end - start * np.sum(start * end, axis=1, keepdims=True)
        heading /= np.linalg.norm(heading, axis=1, keepdims=True)

        first_of_path = np.cumsum(counts) - counts
        number_in_path = np.arange(counts.sum()) - np.repeat(first_of_path, counts)
        piece_rad = self.length_km[rows] / counts / EARTH_RADIUS_KM
        angle_rad = (number_in_path + 0.5) * np.repeat(piece_rad, counts)

        vectors = np.repeat(start.T, counts, axis=1) * np.cos(angle_rad)
        vectors += np.repeat(heading.T, counts, axis=1) * np.sin(angle_rad)
        x, y, z = vectors
        lat = np.degrees(np.arcsin(z.clip(-1, 1)))
        lon = np.degrees(np.arctan2(y, x))
        return PathPoints(counts, lat, lon)


def arc_km(chord: Array) -> Array:
    """The distance along the sphere between unit vectors that are `chord` apart."""
    half_angle_rad = np.arcsin(np.minimum(chord / 2, 1))
    return np.asarray(2 * EARTH_RADIUS_KM * half_angle_rad)


def squared_chords(points: Array, others: Array) -> Array:
    """|p - q|^2 = 2 - 2 p.q between all of two sets of unit vectors, (points, others)."""
    return np.asarray(2 - 2 * points @ others.T)


def distances_km(points: Array, others: Array) -> Array:
    """The distances along the sphere between all of two sets of unit vectors, (points, others)."""
    # Rounding can take the square of a point's distance from itself just below zero.
    chords = np.sqrt(np.maximum(squared_chords(points, others), 0))
    return arc_km(chords)
