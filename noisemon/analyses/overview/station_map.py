"""The stations on a map, by state."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.overview.stations import StationState, StationStatus, station_rows
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.views.figure import LATITUDE, LONGITUDE, Figure, Points, Symbol
from noisemon.views.geometry import unwrap_lon
from noisemon.views.palette import Colour
from noisemon.views.parameters import station_link
from noisemon.views.plot import Chosen, Plot

MAX_NAMED_STATIONS = 40
"""The names of more stations would run into each other, so a larger network gets none."""

MAX_NAMED_ALERTS = 10
"""Even in a large network, the stations in alert are named while they are this few."""

# The sizes of the markers. Those of stations in alert are larger by the last.
_SMALL_NETWORK_SIZE = 12
_LARGE_NETWORK_SIZE = 7
_ALERT_EXTRA_SIZE = 3


class _Look(NamedTuple):
    colour: Colour
    symbol: Symbol


_LOOKS = {
    StationState.OK: _Look("blue", "triangle"),
    StationState.LEARNING: _Look("grey", "circle"),
    StationState.NO_DATA: _Look("black", "cross"),
    StationState.ALERT: _Look("red", "diamond"),
}
"""In the order of drawing, which puts the alerts on top. The shapes serve the colour-blind."""


def _draw(project: Project, _: Chosen) -> Figure:
    stations = list(station_rows(project))
    if not stations:
        raise NotEnoughDataError("the inventory has no stations")
    # All longitudes are unwrapped together, so that a network across the date line stays whole.
    lon = unwrap_lon([row.lon for row in stations])
    is_small_network = len(stations) <= MAX_NAMED_STATIONS
    layers = []
    for state in _LOOKS:
        indices = [index for index, row in enumerate(stations) if row.state is state]
        if indices:
            in_state = [stations[index] for index in indices]
            layers.append(_markers(state, in_state, lon[indices], is_small_network))
    return Figure("Stations by state", LONGITUDE, LATITUDE, layers, shape="map")


def _markers(
    state: StationState, stations: Sequence[StationStatus], lon: Array, is_small_network: bool
) -> Points:
    """The layer of the stations that are in one state."""
    codes = [row.station for row in stations]
    size = _SMALL_NETWORK_SIZE if is_small_network else _LARGE_NETWORK_SIZE
    named = is_small_network
    if state is StationState.ALERT:
        size += _ALERT_EXTRA_SIZE
        named = is_small_network or len(stations) <= MAX_NAMED_ALERTS
    return Points(
        lon,
        np.array([row.lat for row in stations]),
        label=f"{state} ({len(stations)})",
        colour=_LOOKS[state].colour,
        symbol=_LOOKS[state].symbol,
        size=size,
        text=codes,
        named=named,
        links=[station_link(code) for code in codes],
    )


STATION_MAP = Plot("stations", "The stations on a map, by state.", _draw)
