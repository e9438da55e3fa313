"""Maps of the sources, by migrating envelopes (Chen 2014, auxiliary material 5)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.filters import running_mean
from noisemon.science.geodesy import KM_PER_DEGREE, geodesics, unit_vectors
from noisemon.science.sampling import fixed_sample
from noisemon.science.sources.backprojection import Backprojection, level_even_field
from noisemon.science.sources.gather import Envelopes, Gather

MIN_DEFAULT_STEPS = 10
MAX_DEFAULT_STEPS = 44
"""Steps across a grid whose cells the band chooses: enough for a picture, and quick to stack."""
MAX_STEPS = 150
"""Steps across a grid whatever cell is asked for, which bounds the time and the size of a map."""
MIN_HALF_WIDTH_KM = 1e-3
"""Gives the grid a size where all stations share one place."""
MIN_COS_LATITUDE = 1e-3
"""Keeps the step in longitude finite at a pole."""
POLE_LATITUDE_DEG = 90

MIN_STATIONS = 4
"""Three stations give two independent lags, which any velocity fits with some place."""
MIN_PEAK_SNR = 4.0
"""A pair is used if its peak stands this far above the noise, whose own peaks reach about 3."""

MAX_FOCUS_PAIRS = 120
"""The search over velocity uses a sample of the pairs, which bounds its cost."""
VELOCITY_FACTORS = np.array([1, *np.linspace(0.85, 1.09, 17)])
"""The network's group velocity, then trials around it. Most are slower, since a source off the
pairs' axes makes that velocity too fast."""
CANDIDATE_CELLS = 30
"""The best cells that are searched again. They must cover the ridge on which the source lies."""
OFFSETS_IN_CELL = np.linspace(-0.4, 0.4, 5)
"""The middles of five equal parts of a cell, in cells from its centre."""
MIN_FOCUS_GAIN = 1.01
"""Another velocity must raise the peak by this factor, so that a flat map keeps the network's."""


@dataclass(frozen=True)
class MapGrid:
    """Cell centres, in degrees. Longitudes ascend, and so may pass 180."""

    lat: Array
    lon: Array
    cell_km: float


def grid_around(
    envelopes: Envelopes, margin_km: float | None = None, cell_km: float | None = None
) -> MapGrid:
    """A square about the stations, which reaches `margin_km` beyond the outermost.

    By default it reaches twice as far out as they do, and its cells are no finer than the band
    can resolve: the distance travelled in an envelope's width.
    """
    gather = envelopes.gather
    lat = gather.lat[gather.stations]
    lon = gather.lon[gather.stations]
    centre_lat, centre_lon = _mean_position(lat, lon)
    radius_km = float(geodesics(centre_lat, centre_lon, lat, lon).distance_km.max())
    if margin_km is None:
        margin_km = radius_km
    half_width_km = max(radius_km + margin_km, MIN_HALF_WIDTH_KM)
    cell_km = _choose_cell_km(envelopes, 2 * half_width_km, cell_km)

    steps = max(round(half_width_km / cell_km), 1)
    north_deg = np.arange(-steps, steps + 1) * cell_km / KM_PER_DEGREE
    east_deg = north_deg / max(np.cos(np.radians(centre_lat)), MIN_COS_LATITUDE)
    grid_lat = centre_lat + north_deg
    return MapGrid(
        lat=grid_lat[np.abs(grid_lat) <= POLE_LATITUDE_DEG],
        lon=centre_lon + east_deg[np.abs(east_deg) < HALF_TURN_DEG],
        cell_km=cell_km,
    )


def _mean_position(lat: Array, lon: Array) -> tuple[float, float]:
    """The latitude and longitude of the mean unit vector, which the antimeridian does not upset."""
    x, y, z = unit_vectors(lat, lon).mean(axis=0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def _choose_cell_km(envelopes: Envelopes, grid_width_km: float, wanted_km: float | None) -> float:
    if not wanted_km:
        resolution_km = envelopes.group_velocity_km_s * envelopes.width_s
        steps = np.clip(grid_width_km / resolution_km, MIN_DEFAULT_STEPS, MAX_DEFAULT_STEPS)
        wanted_km = float(grid_width_km / steps)
    return max(wanted_km, grid_width_km / MAX_STEPS)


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


class _Focus(NamedTuple):
    """The velocity that gives the highest stack, and the centre of the cell where it does."""

    velocity_km_s: float
    lat: float
    lon: float


def migrate(envelopes: Envelopes, grid: MapGrid) -> SourceMap:
    """The mean over pairs of the envelope at the lag (d_B - d_A) / v of a source in each cell.

    d_A and d_B are the cell's distances from the two stations. Each envelope is smoothed over a
    cell's travel time. The velocity v is the network's group velocity, unless one near it focuses
    the map better.
    """
    network_km_s = envelopes.group_velocity_km_s
    rows = _clear_rows(envelopes)
    gather = envelopes.gather.rows(rows)
    _require_stations(gather)
    values = level_even_field(envelopes, rows)
    sampled = fixed_sample(len(gather), MAX_FOCUS_PAIRS)
    focus = _find_focus(gather.rows(sampled), values[sampled], grid, network_km_s)

    cell_samples = round(grid.cell_km / network_km_s * gather.rate_hz)
    smooth = running_mean(values, cell_samples)
    lat, lon = np.meshgrid(grid.lat, grid.lon, indexing="ij")
    stack = Backprojection.onto(gather, lat, lon).stack(smooth, focus.velocity_km_s)
    map_mean = stack.mean.mean()
    return SourceMap(
        grid=grid,
        strength=stack.mean.reshape(lat.shape) / map_mean,
        sigma=np.sqrt(stack.variance).reshape(lat.shape) / map_mean,
        velocity_km_s=focus.velocity_km_s,
        pairs=len(gather),
        peak=(focus.lat, focus.lon),
    )


def _clear_rows(envelopes: Envelopes) -> Array:
    """The pairs that have an arrival, and are long enough for its lag to say where it is from."""
    has_arrival = envelopes.values.max(axis=1) > MIN_PEAK_SNR * envelopes.noise
    long_enough = envelopes.arrival_s > envelopes.width_s
    return np.flatnonzero(has_arrival & long_enough)


def _require_stations(gather: Gather) -> None:
    if len(gather.stations) < MIN_STATIONS or len(gather) < MIN_STATIONS:
        raise NotEnoughDataError(
            f"a source map needs clear arrivals among {MIN_STATIONS} stations, "
            f"and {len(gather.stations)} have them"
        )


def _find_focus(gather: Gather, values: Array, grid: MapGrid, network_km_s: float) -> _Focus:
    """Search over place and velocity for the highest stack of the (pairs, lags) values.

    Distance trades off against velocity along a ridge that is narrower than a cell, so the best
    cells are searched again at points within them.
    """
    trials_km_s = network_km_s * VELOCITY_FACTORS
    cell_lat, cell_lon = _best_cells(gather, values, grid, trials_km_s[1::2])
    point_lat, point_lon = _points_within(grid, cell_lat, cell_lon)
    points = Backprojection.onto(gather, point_lat, point_lon)
    stacks = np.array([points.stack(values, velocity).mean for velocity in trials_km_s])

    peaks = stacks.max(axis=1)
    trial = int(peaks.argmax()) if peaks.max() > MIN_FOCUS_GAIN * peaks[0] else 0
    cell, _ = np.unravel_index(stacks[trial].argmax(), point_lat.shape)
    return _Focus(float(trials_km_s[trial]), float(cell_lat[cell]), float(cell_lon[cell]))


def _best_cells(
    gather: Gather, values: Array, grid: MapGrid, trials_km_s: Array
) -> tuple[Array, Array]:
    """The latitudes and longitudes of the cells that stack highest at any of the velocities."""
    lat, lon = np.meshgrid(grid.lat, grid.lon, indexing="ij")
    cells = Backprojection.onto(gather, lat, lon)
    stacks = [cells.stack(values, velocity).mean for velocity in trials_km_s]
    best = np.argsort(np.max(stacks, axis=0))[-CANDIDATE_CELLS:]
    return lat.ravel()[best], lon.ravel()[best]


def _points_within(grid: MapGrid, cell_lat: Array, cell_lon: Array) -> tuple[Array, Array]:
    """The latitudes and longitudes of a finer grid in each cell, as (cells, points)."""
    north_cells, east_cells = np.meshgrid(OFFSETS_IN_CELL, OFFSETS_IN_CELL)
    cell_height_deg = grid.cell_km / KM_PER_DEGREE
    cell_width_deg = cell_height_deg / np.cos(np.radians(grid.lat.mean()))
    lat = cell_lat[:, None] + north_cells.ravel() * cell_height_deg
    lon = cell_lon[:, None] + east_cells.ravel() * cell_width_deg
    return lat, lon
