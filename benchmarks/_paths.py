"""Paths through known maps, integrated without the inversion's own kernels."""

import numpy as np
from scipy.spatial import KDTree

from noisemon.science.geodesy import destination, geodesics, unit_vectors
from noisemon.science.tomography import Paths

COLUMNS = "lat_a", "lon_a", "lat_b", "lon_b", "period_s", "velocity_km_s"


def mean_velocity(lat_a, lon_a, lat_b, lon_b, velocity_at, points=100):
    """`velocity_at` takes latitudes and longitudes."""
    line, slowness = geodesics(lat_a, lon_a, lat_b, lon_b), 0
    for share in (np.arange(points) + 0.5) / points:
        place = destination(lat_a, lon_a, line.azimuth_deg, share * line.distance_km)
        slowness += 1 / velocity_at(*place) / points
    return 1 / slowness


def planted_paths(velocity_at, stations, size_km, centre, noise=0.002, most=None, seed=0):
    """Between all pairs of stations that are scattered over a square, or `most` of them."""
    rng = np.random.default_rng(seed)
    north, east = rng.uniform(-size_km / 2, size_km / 2, (2, stations))
    lat, lon = destination(*centre, np.degrees(np.arctan2(east, north)), np.hypot(north, east))
    a, b = rng.permutation(np.transpose(np.triu_indices(stations, 1)))[:most].T
    ends = lat[a], lon[a], lat[b], lon[b]
    velocity = mean_velocity(*ends, velocity_at) * (1 + noise * rng.standard_normal(len(a)))
    return Paths(*ends, velocity, np.full(len(a), np.nan))


def squares(size_deg, change=0.06):
    """A checkerboard with sharp edges, about 3.5 km/s."""
    return lambda lat, lon: 3.5 * (1 + change * (-1.0) ** (lat // size_deg + lon // size_deg))


def nearest_cell(lat, lon, velocity):
    """A map as a function of latitude and longitude."""
    tree = KDTree(unit_vectors(lat, lon))
    return lambda lat, lon: velocity[tree.query(unit_vectors(lat, lon))[1]]


def write_paths(file, paths, period_s):
    table = np.c_[*paths.columns[:4], np.full(len(paths), period_s), paths.velocity_km_s]
    np.savetxt(file, table, "%.6f", ",", header=",".join(COLUMNS), comments="")
    return file


def read_csv(file):
    return np.genfromtxt(file, delimiter=",", names=True)
