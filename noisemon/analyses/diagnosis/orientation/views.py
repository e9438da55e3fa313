"""The plot and the metric of the stations' orientations."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from noisemon.analyses.diagnosis.orientation.table import ORIENTATION, Orientation
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from noisemon.views.figure import Axis, Figure, Layer, Points, Shade
from noisemon.views.metric import Metric, metric_by
from noisemon.views.parameters import STATION, station_link
from noisemon.views.plot import Chosen, Plot
from noisemon.views.series import MARKER_SIZE, SHOWN_SIGMAS, current_rows, no_estimate


def draw_orientation(project: Project, chosen: Chosen) -> Figure:
    """The station's error, beside those of all the others."""
    station = chosen["station"]
    orientations = project.table(ORIENTATION).order_by("station").rows()
    measured = [each for each in orientations if each.error_deg is not None]
    codes = [each.station for each in measured]
    if station not in codes:
        if project.stacks().profile.components == "Z":
            raise NotEnoughDataError('orientation needs a profile with components = "ZNE"')
        own = [each for each in orientations if each.station == station]
        raise no_estimate(f"orientation for {station}", own)

    place = codes.index(station)
    limit_deg = project.settings.clock.orientation_deg
    allowed = Shade("y", -limit_deg, limit_deg, label=f"Within {limit_deg:g}°", colour="green")
    return Figure(
        f"Orientation of {station}",
        Axis("Stations", ticks={place: station}),
        Axis("Error", "°"),
        [allowed, *_markers(measured, place)],
        note="True minus stated azimuth of the horizontals, clockwise, beside the other stations.",
    )


def _markers(measured: Sequence[Orientation], place: int) -> list[Layer]:
    """All stations in grey, and the one at that place in blue."""
    codes = [each.station for each in measured]
    errors_deg = np.array([each.error_deg for each in measured], float)
    bars_deg = SHOWN_SIGMAS * np.array([each.sigma_deg for each in measured], float)
    network = Points(
        range(len(measured)),
        errors_deg,
        y_error=bars_deg,
        colour="grey",
        size=MARKER_SIZE,
        text=codes,
        links=[station_link(code) for code in codes],
    )
    own = Points(
        [place],
        errors_deg[place],
        y_error=bars_deg[place],
        label=f"{codes[place]}, ± {SHOWN_SIGMAS} sigma",
        colour="blue",
        size=2 * MARKER_SIZE,
    )
    return [network, own]


ORIENTATION_PLOT = Plot(
    "orientation", "The orientation of a station's horizontals.", draw_orientation, [STATION]
)


def orientation_metrics(project: Project, stations: frozenset[str]) -> Iterator[Metric]:
    """The current error of each of these stations."""
    errors_rad = {
        row.station: math.radians(row.error_deg)
        for row in current_rows(project, ORIENTATION)
        if row.station in stations and row.error_deg is not None
    }
    summary = "True minus stated azimuth of the horizontals, clockwise."
    yield metric_by("station", "orientation_error_radians", summary, errors_rad)
