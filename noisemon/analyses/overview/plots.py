"""Plots of the whole network."""

import numpy as np

from noisemon.analyses.overview.stations import station_rows
from noisemon.errors import NotEnoughDataError
from noisemon.science.filters import bandpass
from noisemon.store.project import Project
from noisemon.views.figure import (
    LATITUDE,
    LONGITUDE,
    Axis,
    Figure,
    Line,
    Points,
    Symbol,
    Wiggles,
)
from noisemon.views.geometry import unwrap_lon
from noisemon.views.palette import Colour
from noisemon.views.parameters import BAND, COMPONENT, PROFILE, band_of, stacks_of, station_link
from noisemon.views.plot import Chosen, Plot

_LOOKS: dict[str, tuple[Colour, Symbol]] = {
    "ok": ("blue", "triangle"),
    "learning": ("grey", "circle"),
    "no data": ("black", "cross"),
    "alert": ("red", "diamond"),
}
_NAMED_UP_TO = 40
_TRACES = 30


def _station_map(project: Project, _: Chosen) -> Figure:
    rows = list(station_rows(project))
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


def _section(project: Project, chosen: Chosen) -> Figure:
    """Of many pairs it shows the longest stack in each step of distance."""
    stacks, band = stacks_of(project, chosen), band_of(project, chosen)
    total, lag_windows = stacks.total(), stacks.lag_windows
    column = stacks.components.index(chosen["component"])
    held = np.flatnonzero(total.slots[:, column])
    if not len(held):
        raise NotEnoughDataError("there are no stacks yet")
    held = held[np.argsort(-total.seconds[held, column], kind="stable")]
    distance_km = stacks.pairs.of(total.pair_ids[held]).distance_km
    step_km = max(distance_km.max(), 1e-3) / _TRACES
    shown = np.unique(distance_km // step_km, return_index=True)[1]
    shown = shown if len(held) > _TRACES else np.arange(len(held))
    traces, distance_km = total.traces[held[shown], column], distance_km[shown]
    if band:
        traces = bandpass(traces, lag_windows.rate_hz, lag_windows.bands_s[band])
    reach_s = min(
        1.1 * lag_windows.signal_window_s(distance_km, band)[1].max(), lag_windows.lags_s[-1]
    )
    near, far_km = np.abs(lag_windows.lags_s) <= reach_s, 1.05 * distance_km.max()
    height_km = step_km * np.clip(0.5 * _TRACES / len(shown), 1.2, 2.5)
    guides = [
        Line(
            np.array([-1, 0, 1]) * far_km / speed,
            [far_km, 0, far_km],
            label=f"{speed:g} km/s",
            dash="dot",
            width=1.2,
        )
        for speed in lag_windows.velocity_km_s
    ]
    wiggles = Wiggles(
        lag_windows.lags_s[near], traces[:, near], distance_km, height_km, colour="black"
    )
    return Figure(
        f"Record section, {chosen['component']}",
        Axis("Lag", "s", limits=(-reach_s, reach_s)),
        Axis("Distance", "km"),
        [wiggles, *guides],
        note=f"Total stacks of {len(shown)} of {len(held)} pairs, each scaled to its peak.",
    )


PLOTS = (
    Plot("stations", "The stations on a map, by state.", _station_map),
    Plot("section", "The total stacks against distance.", _section, [PROFILE, COMPONENT, BAND]),
)
