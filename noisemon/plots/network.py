"""Plots of the whole network."""

from urllib.parse import urlencode

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.jobs.overview import STATIONS
from noisemon.plots.figure import LATITUDE, LONGITUDE, Figure, Points, Symbol
from noisemon.plots.geometry import unwrap_lon
from noisemon.plots.palette import Colour
from noisemon.plots.plot import Chosen, Plot
from noisemon.store.project import Project
from noisemon.store.tables import select

_LOOKS: dict[str, tuple[Colour, Symbol]] = {
    "ok": ("blue", "triangle"),
    "learning": ("grey", "circle"),
    "no data": ("black", "cross"),
    "alert": ("red", "diamond"),
}
_NAMED_UP_TO = 40


def station_link(station: str) -> str:
    return f"station?{urlencode({'station': station})}"


def _station_map(project: Project, _: Chosen) -> Figure:
    rows = select(project, STATIONS)
    if not rows:
        raise NotEnoughDataError("the inventory has no stations")
    lon, few = unwrap_lon([row["lon"] for row in rows]), len(rows) <= _NAMED_UP_TO
    layers = []
    for state, (colour, symbol) in _LOOKS.items():
        if own := [k for k, row in enumerate(rows) if row["state"] == state]:
            codes = [rows[k]["station"] for k in own]
            layers.append(
                Points(
                    lon[own],
                    np.array([rows[k]["lat"] for k in own]),
                    label=f"{state} ({len(own)})",
                    colour=colour,
                    symbol=symbol,
                    size=(12 if few else 7) + 3 * (state == "alert"),
                    text=codes,
                    named=few or (state == "alert" and len(own) <= 10),
                    links=[station_link(code) for code in codes],
                )
            )
    return Figure("Stations by state", LONGITUDE, LATITUDE, layers, shape="map")


PLOTS = (Plot("stations", "The stations on a map, by state.", _station_map),)
