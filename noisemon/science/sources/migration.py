"""Maps of the sources, by migrating envelopes (Chen 2014, auxiliary material 5)."""

from dataclasses import dataclass

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import running_mean
from noisemon.science.geodesy import EARTH_RADIUS_KM, KM_PER_DEGREE, geodesics, unit_vectors
from noisemon.science.sources.gather import Envelopes, Gather, sample, some_of

_LEAST_ACROSS, _CELLS_ACROSS, _MOST_ACROSS = 11, 45, 151
_LEAST_STATIONS = 4
_CLEAR_SNR = 4.0
_SCAN_PAIRS = 120
_CHUNK = 64


@dataclass(frozen=True)
class MapGrid:
    """Cell centres, in degrees. Longitudes ascend, and so may pass 180."""

    lat: Array
    lon: Array
    cell_km: float


def grid_around(
    envelopes: Envelopes, margin_km: float | None = None, cell_km: float | None = None
) -> MapGrid:
    """A square about the stations. By default it reaches twice as far out as they do, and its
    cells are no finer than the band can resolve: the distance travelled in an envelope's width."""
    gather = envelopes.gather
    lat, lon = gather.lat[gather.stations], gather.lon[gather.stations]
    x, y, z = unit_vectors(lat, lon).mean(axis=0)
    centre = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
    radius_km = float(geodesics(*centre, lat, lon).distance_km.max())
    half_km = max(radius_km + (radius_km if margin_km is None else margin_km), 1e-3)
    sharpest_km = envelopes.group_velocity_km_s * envelopes.width_s
    across = np.clip(2 * half_km / sharpest_km, _LEAST_ACROSS - 1, _CELLS_ACROSS - 1)
    cell_km = max(cell_km or float(2 * half_km / across), 2 * half_km / (_MOST_ACROSS - 1))
    steps = max(round(half_km / cell_km), 1)
    north = np.arange(-steps, steps + 1) * cell_km / KM_PER_DEGREE
    east = north / max(np.cos(np.radians(centre[0])), 1e-3)
    rows = centre[0] + north
    return MapGrid(rows[np.abs(rows) <= 90], centre[1] + east[np.abs(east) < 180], cell_km)


@dataclass(frozen=True)
class SourceMap:
    """`strength` and `sigma` are (latitudes, longitudes), relative to the mean of the map."""

    grid: MapGrid
    strength: Array
    sigma: Array
    velocity_km_s: float
    pairs: int

    @property
    def peak(self) -> tuple[float, float]:
        row, column = np.unravel_index(self.strength.argmax(), self.strength.shape)
        return float(self.grid.lat[row]), float(self.grid.lon[column])


def migrate(envelopes: Envelopes, grid: MapGrid) -> SourceMap:
    """The mean over pairs of the envelope at the lag (d_B - d_A) / v of a source in each cell.

    Each envelope is scaled to its peak and smoothed over a cell's travel time. The velocity is
    the network's group velocity, unless one near it focuses the map better.
    """
    gather, measured = envelopes.gather, envelopes.group_velocity_km_s
    clear = np.flatnonzero(envelopes.values.max(axis=1) > _CLEAR_SNR * envelopes.noise)
    clear = clear[envelopes.arrival_s[clear] > envelopes.width_s]
    gather = gather.rows(clear)
    if len(gather.stations) < _LEAST_STATIONS or len(gather) < _LEAST_STATIONS:
        raise NotEnoughDataError(
            f"a source map needs clear arrivals among {_LEAST_STATIONS} stations, "
            f"and {len(gather.stations)} have them"
        )
    values = running_mean(envelopes.values[clear], round(grid.cell_km / measured * gather.rate_hz))
    values /= values.max(axis=1, keepdims=True)
    cells = unit_vectors(*np.meshgrid(grid.lat, grid.lon, indexing="ij")).reshape(-1, 3)
    cosines = np.clip(unit_vectors(gather.lat, gather.lon) @ cells.T, -1, 1)
    range_km = (EARTH_RADIUS_KM * np.arccos(cosines)).astype(np.float32)

    few = some_of(len(gather), _SCAN_PAIRS)
    trials = measured * np.array([1, *np.linspace(0.85, 1.09, 13)])
    focus = np.array([_stack(gather.rows(few), values[few], range_km, v)[0].max() for v in trials])
    velocity = float(trials[focus.argmax()]) if focus.max() > 1.02 * focus[0] else measured
    mean, variance = _stack(gather, values, range_km, velocity)
    shape = len(grid.lat), len(grid.lon)
    strength, sigma = (x.reshape(shape) / mean.mean() for x in (mean, np.sqrt(variance)))
    return SourceMap(grid, strength, sigma, velocity, len(gather))


def _stack(gather: Gather, values: Array, range_km: Array, velocity: float) -> tuple[Array, Array]:
    """The mean in each cell, and the variance of that mean."""
    total, squares = np.zeros((2, range_km.shape[1]))
    for first in range(0, len(gather), _CHUNK):
        rows = slice(first, first + _CHUNK)
        farther_km = range_km[gather.b[rows]] - range_km[gather.a[rows]]
        index = farther_km * float(gather.rate_hz / velocity) + values.shape[1] // 2
        heights = sample(values[rows], index)
        total += heights.sum(axis=0)
        squares += (heights**2).sum(axis=0)
    mean = total / len(gather)
    return mean, np.maximum(squares / len(gather) - mean**2, 0) / (len(gather) - 1)
