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
_VELOCITIES = np.array([1, *np.linspace(0.85, 1.09, 17)])
_BEST_CELLS = 30
_WITHIN_CELL = np.linspace(-0.4, 0.4, 5)
_LOUDEST = 3.0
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
    """`strength` and `sigma` are (latitudes, longitudes), relative to the mean of the map.

    `peak` is the latitude and longitude of the cell that holds the strongest point.
    """

    grid: MapGrid
    strength: Array
    sigma: Array
    velocity_km_s: float
    pairs: int
    peak: tuple[float, float]


def migrate(envelopes: Envelopes, grid: MapGrid) -> SourceMap:
    """The mean over pairs of the envelope at the lag (d_B - d_A) / v of a source in each cell.

    Each envelope is smoothed over a cell's travel time. The velocity is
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
    values = _against_an_even_field(envelopes, clear)
    few = some_of(len(gather), _SCAN_PAIRS)
    velocity, peak = _focus(gather.rows(few), values[few], grid, measured)
    values = running_mean(values, round(grid.cell_km / measured * gather.rate_hz))
    lat, lon = np.meshgrid(grid.lat, grid.lon, indexing="ij")
    mean, variance = _stack(gather, values, _ranges_km(gather, lat, lon), velocity)
    strength, sigma = (x.reshape(lat.shape) / mean.mean() for x in (mean, np.sqrt(variance)))
    return SourceMap(grid, strength, sigma, velocity, len(gather), peak)


def _against_an_even_field(envelopes: Envelopes, rows: Array) -> Array:
    """The rows' envelopes, corrected for spreading, with their mean surface wave levelled out.

    Even sources would otherwise draw a streak behind every pair, and so map the pairs' azimuths.
    """
    gather = envelopes.gather.rows(rows)
    values = envelopes.values[rows] * np.sqrt(gather.distance_km)[:, None]
    peaks = values.max(axis=1, keepdims=True)
    values /= np.maximum(peaks / _LOUDEST, np.median(peaks))
    zero, arrival = values.shape[1] // 2, envelopes.arrival_s[rows, None] * gather.rate_hz
    reach = round(4 * envelopes.width_s * gather.rate_hz) + 1
    offsets = np.arange(-reach, reach + 1)
    wave = np.median(
        [sample(values, zero + side * (arrival + offsets)) for side in (1, -1)], axis=(0, 1)
    )
    even = np.interp(np.abs(np.arange(-zero, zero + 1)) - arrival, offsets, wave - wave.min(), 0, 0)
    return np.asarray(values - even + np.ptp(wave) / 2, np.float32)


def _focus(
    gather: Gather, values: Array, grid: MapGrid, measured_km_s: float
) -> tuple[float, tuple[float, float]]:
    """The velocity and the cell of the best stack.

    Distance trades off against velocity along a ridge that is narrower than a cell, so the best
    cells are searched again at points within them.
    """
    lat, lon = (each.ravel() for each in np.meshgrid(grid.lat, grid.lon, indexing="ij"))
    trials, range_km = measured_km_s * _VELOCITIES, _ranges_km(gather, lat, lon)
    coarse = np.max([_stack(gather, values, range_km, v)[0] for v in trials[1::2]], axis=0)
    cells = np.argsort(coarse)[-_BEST_CELLS:]
    north, east = (each.ravel() for each in np.meshgrid(_WITHIN_CELL, _WITHIN_CELL))
    step_deg = grid.cell_km / KM_PER_DEGREE
    wide_deg = step_deg / np.cos(np.radians(grid.lat.mean()))
    range_km = _ranges_km(
        gather, lat[cells, None] + north * step_deg, lon[cells, None] + east * wide_deg
    )
    fine = np.array([_stack(gather, values, range_km, v)[0] for v in trials])
    trial = int(fine.max(axis=1).argmax()) if fine.max() > 1.01 * fine[0].max() else 0
    cell = cells[fine[trial].argmax() // len(north)]
    return float(trials[trial]), (float(lat[cell]), float(lon[cell]))


def _ranges_km(gather: Gather, lat: Array, lon: Array) -> Array:
    """(stations, points)."""
    cosines = unit_vectors(gather.lat, gather.lon) @ unit_vectors(lat, lon).reshape(-1, 3).T
    return np.asarray(EARTH_RADIUS_KM * np.arccos(cosines.clip(-1, 1)), np.float32)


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
