"""Plots of a relocation's misfit and waveforms, and of the network's test on its own stations."""

from collections.abc import Mapping

import numpy as np

from noisemon.analyses.events.choice import CHOICE, chosen_details
from noisemon.analyses.events.plot_data import PlotData
from noisemon.analyses.events.self_test import located_stations
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.solution import Ellipse
from noisemon.store.project import Project
from noisemon.views import figure as f
from noisemon.views.palette import Colour
from noisemon.views.plot import Chosen, Plot

_EPICENTRE_SIZE = 11
_PLACE_SIZE = 10
"""The markers of places are larger than the default, to stand out on the misfit map."""
_WIGGLE_HEIGHT = 0.55
"""In rows. Neighbouring traces then overlap only at their peaks."""
_AXIS_MARGIN = 1.1
"""An axis reaches this multiple of the greatest value, so that no marker is cut."""


def _draw_misfit(project: Project, chosen: Chosen) -> f.Figure:
    solution, data = chosen_details(project, chosen)
    epicentre = Point(solution.lat, solution.lon)
    ellipse = Ellipse(solution.major_km, solution.minor_km, solution.major_azimuth_deg)
    catalogue_km = epicentre.offset_km(solution.catalogue_lat, solution.catalogue_lon)
    layers = [
        f.Image(data.steps_km, data.steps_km, data.misfit_s, f.Scale("Mean residual", "s")),
        f.Line(*ellipse.outline_km().T, label="90% ellipse", colour="red", width=2),
        f.Points([0], [0], label="Relocated", colour="red", symbol="star", size=_EPICENTRE_SIZE),
        f.Points(
            *catalogue_km[:, None],
            label="Catalogue",
            colour="orange",
            symbol="square",
            size=_PLACE_SIZE,
        ),
    ]
    if offsets_km := _references_on_map(project, epicentre, data):
        layers.append(_reference_points(offsets_km))
    return f.Figure(
        f"Misfit by {solution.method}",
        f.Axis("East of the new epicentre", "km"),
        f.Axis("North", "km"),
        layers,
        shape="equal",
    )


def _references_on_map(project: Project, epicentre: Point, data: PlotData) -> dict[str, Array]:
    """The km east and north of each reference that is within the map, and in the inventory."""
    sites = project.metadata.sites()
    reach_km = data.steps_km[-1]
    offsets_km = {}
    for station in data.references:
        if station in sites:
            offset_km = epicentre.offset_km(*sites[station])
            if np.abs(offset_km).max() < reach_km:
                offsets_km[station] = offset_km
    return offsets_km


def _reference_points(offsets_km: Mapping[str, Array]) -> f.Points:
    stations = list(offsets_km)
    east_km, north_km = np.array(list(offsets_km.values())).T
    return f.Points(
        east_km,
        north_km,
        label=f"Reference {stations[0]}" if len(stations) == 1 else "References",
        colour="black",
        symbol="triangle",
        size=_PLACE_SIZE,
        text=stations,
    )


def _draw_waveforms(project: Project, chosen: Chosen) -> f.Figure:
    _, data = chosen_details(project, chosen)
    nearest_first = np.argsort(data.distance_km)
    ticks = {
        float(row): f"{data.stations[k]}  {data.distance_km[k]:.3g} km"
        for row, k in enumerate(nearest_first)
    }
    return f.Figure(
        "Vertical records and Green's functions",
        f.Axis("Time after the new origin", "s"),
        f.Axis("", ticks=ticks),
        [
            _wiggles(data.times_s, data.greens[nearest_first], "Green's function", "orange"),
            _wiggles(data.times_s, data.records[nearest_first], "Event", "black"),
        ],
        note="Green's functions are stretched to the distance. Only the envelopes need agree.",
    )


def _wiggles(times_s: Array, traces: Array, label: str, colour: Colour) -> f.Wiggles:
    rows = np.arange(len(traces))
    return f.Wiggles(
        times_s, traces, rows, _WIGGLE_HEIGHT, filled=False, label=label, colour=colour
    )


def _draw_self_test(project: Project, _: Chosen) -> f.Figure:
    rows = located_stations(project)
    if not rows:
        raise NotEnoughDataError("no station with a neighbour in reach has been located yet")
    stations = [row.station for row in rows]
    reference_km = [row.reference_km for row in rows]
    error_km = [row.error_km for row in rows]
    major_km = [row.major_km for row in rows]
    # The axis needs a length even if every station shares its site with its reference.
    limit_km = _AXIS_MARGIN * max(reference_km) or 1
    return f.Figure(
        "Stations located as virtual events",
        f.Axis("Distance to the nearest reference", "km", limits=(0, limit_km)),
        f.Axis("Error", "km"),
        [
            f.Rule("y", 0, dash="solid"),
            f.Points(reference_km, error_km, label="Error", colour="blue", text=stations),
            f.Points(
                reference_km,
                major_km,
                label="Major semi-axis",
                colour="grey",
                hollow=True,
                text=stations,
            ),
        ],
        note="A real fault adds an error of its own, which a virtual event lacks.",
    )


MISFIT_PLOT = Plot("event-misfit", "An event's misfit surface and ellipse.", _draw_misfit, CHOICE)
WAVEFORMS_PLOT = Plot(
    "event-waveforms", "An event's records over the Green's functions.", _draw_waveforms, CHOICE
)
SELF_TEST_PLOT = Plot(
    "location-test", "The errors of stations located as virtual events.", _draw_self_test
)
