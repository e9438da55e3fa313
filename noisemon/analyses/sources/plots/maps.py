"""Maps of the migrated sources, and of the places that precursors come from."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.sources.maps import SOURCE_MAPS, SourceCell
from noisemon.analyses.sources.plots.choices import BAND, WAVE, band_label, chosen_rows, why_empty
from noisemon.analyses.sources.precursors import PRECURSORS
from noisemon.science.angles import wrap_signed_deg
from noisemon.science.arrays import Array
from noisemon.science.geodesy import KM_PER_DEGREE
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.views.figure import LATITUDE, LONGITUDE, Figure, Image, Points, Scale
from noisemon.views.parameters import PROFILE
from noisemon.views.plot import Chosen, Plot

_MANY_STATIONS = 100
"""With more stations than this, markers of the usual size would hide the map."""
_STATION_SIZE = 8.0
_CROWDED_STATION_SIZE = 4.0
_PEAK_SIZE = 13


def _draw_source_map(project: Project, chosen: Chosen) -> Figure:
    cells = chosen_rows(project, chosen, SOURCE_MAPS, "source_maps")
    lat = np.array([cell.lat for cell in cells])
    stored_lon = np.array([cell.lon for cell in cells])
    # Longitudes are counted from the map's middle, which keeps it whole across the antimeridian.
    centre_lon = float(np.angle(np.exp(1j * np.radians(stored_lon)).sum(), deg=True))
    lon = wrap_signed_deg(stored_lon, centre_lon)
    peak = np.array([cell.peak for cell in cells])
    layers = [
        _strength_image(cells, lat, lon),
        _stations(project, centre_lon),
        Points(lon[peak], lat[peak], label="peak", colour="yellow", symbol="star", size=_PEAK_SIZE),
    ]
    return Figure(
        f"{chosen['wave'].capitalize()}-wave sources, {band_label(cells[0])}",
        LONGITUDE,
        LATITUDE,
        layers,
        note=f"Migrated at {cells[0].velocity_km_s:.2f} km/s. Distant sources show as streaks.",
        shape="map",
    )


def _strength_image(cells: Sequence[SourceCell], lat: Array, lon: Array) -> Image:
    grid_lat, row = np.unique(lat, return_inverse=True)
    grid_lon, column = np.unique(lon, return_inverse=True)
    image = np.full((len(grid_lat), len(grid_lon)), np.nan)
    image[row, column] = np.array([cell.strength for cell in cells], float)
    scale = Scale("Strength over the mean", colours="diverging", centre=1)
    return Image(grid_lon, grid_lat, image, scale)


def _draw_anomalies(project: Project, _: Chosen) -> Figure:
    located = project.table(PRECURSORS).where(col("lat").is_known()).rows()
    if not located:
        raise why_empty(project, "precursors", "no precursor has been located by a small array")
    lat = np.array([row.lat for row in located], float)
    lon = np.array([row.lon for row in located], float)
    sigma_deg = np.array([row.sigma_km for row in located], float) / KM_PER_DEGREE
    centre_lon = lon[0]
    anomalies = Points(
        wrap_signed_deg(lon, centre_lon),
        lat,
        x_error=sigma_deg / np.cos(np.radians(lat)),
        y_error=sigma_deg,
        colour="red",
        label="noise anomaly",
        text=[f"{row.station_a} to {row.station_b}" for row in located],
    )
    layers = [_stations(project, centre_lon), anomalies]
    return Figure("Where the precursors come from", LONGITUDE, LATITUDE, layers, shape="map")


def _stations(project: Project, centre_lon: float) -> Points:
    sites = project.metadata.sites()
    lat, lon = np.array(list(sites.values())).T
    return Points(
        wrap_signed_deg(lon, centre_lon),
        lat,
        label="stations",
        colour="black",
        symbol="triangle",
        text=list(sites),
        size=_STATION_SIZE if len(sites) <= _MANY_STATIONS else _CROWDED_STATION_SIZE,
    )


SOURCE_MAP = Plot(
    "source-map", "The sources, by migration of envelopes.", _draw_source_map, [PROFILE, WAVE, BAND]
)
ANOMALY_MAP = Plot("noise-anomalies", "The places of the precursors' sources.", _draw_anomalies)
