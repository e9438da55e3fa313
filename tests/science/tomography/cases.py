"""Known ground, and paths across it."""

import numpy as np

from noisemon.science.geodesy import geodesics
from noisemon.science.tomography import Paths
from noisemon.science.tomography.box import Box
from noisemon.science.tomography.grid import Grid


def patch(lat, lon, radius_km, change=-0.08):
    """Ground of 3 km/s with a Gaussian anomaly, as a function of latitude and longitude."""

    def velocity_km_s(at_lat, at_lon):
        away_km = geodesics(lat, lon, at_lat, at_lon).distance_km
        return 3 * (1 + change * np.exp(-0.5 * (away_km / radius_km) ** 2))

    return velocity_km_s


SLOW_PATCH = patch(46.3, 9.4, radius_km=40)


def correlation(found, truth):
    """Between a map and the true ground, over the resolved cells."""
    true_km_s = truth(found.lat, found.lon)
    return np.corrcoef(found.velocity_km_s[found.resolved], true_km_s[found.resolved])[0, 1]


def paths_between(*ends):
    """Paths of 4 km/s without errors, each given as (lat_a, lon_a, lat_b, lon_b)."""
    count = len(ends)
    return Paths(*np.array(ends, float).T, np.full(count, 4.0), np.full(count, np.nan))


def whole_grid(cell_deg, south, west, shape):
    """Every cell of a box."""
    box = Box(cell_deg, south, west, shape)
    return Grid(box, np.arange(box.size))


def dense(kernels):
    """The matrix G itself."""
    return (kernels.samples @ kernels.blur).toarray()
