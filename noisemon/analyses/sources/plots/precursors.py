"""The arrivals ahead of the surface wave, and their direction and speed across a small array."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.beams import FK
from noisemon.analyses.sources.plots.choices import chosen_rows, why_empty
from noisemon.analyses.sources.precursors import PRECURSORS, EarlyArrival
from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.sources.precursors import ArrivalKind
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.views.figure import LAG, Axis, Figure, Points, Scale
from noisemon.views.palette import Colour
from noisemon.views.plot import Chosen, Parameter, Plot

MAX_DRAWN_ARRIVALS = 3000
"""Only the strongest are drawn, since each marker carries a sentence to the browser."""

SPEED_AXIS_FACTOR = 2
"""The axis of speed reaches this many times the fastest surface wave, to take in P waves."""

_ARRIVAL_SIZE = 6
_KIND_COLOURS: dict[ArrivalKind, Colour] = {
    ArrivalKind.PRECURSOR: "red",
    ArrivalKind.BODY_WAVE: "blue",
    ArrivalKind.UNCLEAR: "grey",
}


class _ArrayName(NamedTuple):
    station: str
    reference_station: str


def why_no_arrivals(project: Project) -> NotEnoughDataError:
    """The error for a panel that has no early arrival to show."""
    return why_empty(project, "precursors", "nothing arrives ahead of the surface waves")


def _draw_arrivals(project: Project, _: Chosen) -> Figure:
    arrivals = project.table(PRECURSORS).order_by("-ratio").limit(MAX_DRAWN_ARRIVALS).rows()
    if not arrivals:
        raise why_no_arrivals(project)
    return Figure(
        "Arrivals ahead of the surface wave",
        LAG,
        Axis("Distance", "km"),
        list(_layers_by_kind(arrivals)),
        note="Body waves line up on both sides. Precursors scatter, since pairs differ in azimuth.",
    )


def _layers_by_kind(arrivals: Sequence[EarlyArrival]) -> Iterator[Points]:
    for kind, colour in _KIND_COLOURS.items():
        alike = [row for row in arrivals if row.kind is kind]
        if alike:
            yield Points(
                np.array([row.lag_s for row in alike], float),
                np.array([row.distance_km for row in alike], float),
                colour=colour,
                label=kind.value,
                text=[f"{row.station_a} to {row.station_b}: {row.evidence}" for row in alike],
                size=_ARRIVAL_SIZE,
            )


def _array_options(project: Project, _: Chosen) -> dict[str, str]:
    """One option for each array and remote station, however many windows they have."""
    names = project.table(FK).order_by("station", "reference_station").parts(_ArrayName)
    if not names:
        raise NotEnoughDataError("f-k analysis needs four stations close together, and one remote")
    return {f"{hub},{remote}": f"at {hub}, with {remote}" for hub, remote in names}


def _draw_beams(project: Project, chosen: Chosen) -> list[Figure]:
    hub, remote = chosen["array"].split(",")
    of_array = col("station").equals(hub) & col("reference_station").equals(remote)
    windows = chosen_rows(project, chosen, FK, "precursors", of_array)
    lag_s = np.array([window.lag_s for window in windows])
    azimuth_deg = np.array([window.azimuth_deg for window in windows], float)
    speed_km_s = np.array([window.speed_km_s for window in windows], float)
    semblance = np.array([window.semblance for window in windows], float)
    scale = Scale("Semblance", limits=(0, 1))
    slowest_km_s, fastest_km_s = project.stacks().profile.velocity_km_s
    direction = Figure(
        f"Direction at the array of {hub}, against lag from {remote}",
        LAG,
        Axis("Comes from", "°", limits=(0, FULL_TURN_DEG)),
        [Points(lag_s, azimuth_deg, values=semblance, scale=scale)],
    )
    speed = Figure(
        "Apparent speed",
        LAG,
        Axis("Speed", "km/s", limits=(slowest_km_s, SPEED_AXIS_FACTOR * fastest_km_s)),
        [Points(lag_s, speed_km_s, values=semblance, scale=scale)],
        note="A precursor has the speed of the direct waves, and another direction.",
    )
    return [direction, speed]


ARRIVALS = Plot("precursors", "Arrivals ahead of the surface wave, by kind.", _draw_arrivals)
BEAMS = Plot(
    "fk",
    "Direction and speed across a small array.",
    _draw_beams,
    [Parameter("array", "Array", _array_options)],
)
