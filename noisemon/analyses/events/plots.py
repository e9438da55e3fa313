"""Plots of a relocation, and of the network's test on its own stations."""

from collections.abc import Iterator

import numpy as np

from noisemon.analyses.events.figures import Evidence, load_evidence
from noisemon.analyses.events.tables import EVENTS, RESIDUALS, SELF_TEST
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.location.solution import Ellipse, Point
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import SECOND, iso
from noisemon.views import figure as f
from noisemon.views.palette import Colour
from noisemon.views.plot import Chosen, Parameter, Plot

_LISTED = 1500
_WAVES: dict[str, tuple[Colour, f.Symbol]] = {
    "rayleigh": ("blue", "circle"),
    "love": ("orange", "diamond"),
}


def _events(project: Project, chosen: Chosen) -> dict[str, str]:
    """Relocated events come first, the newest of them on top."""
    where = "1 order by status = 'ok' desc, catalogue_time desc limit ?"
    if not (rows := EVENTS.get(project.results.db, where, _LISTED)):
        raise NotEnoughDataError("no event has come in; set events.service, or use events/inbox")
    return {
        row["event_id"]: f"{iso(row['catalogue_time'] // SECOND * SECOND)}  {row['event_id'][-40:]}"
        for row in rows
    }


def _methods(project: Project, chosen: Chosen) -> list[str]:
    rows = EVENTS.get(project.results.db, "event_id = ? order by rank", chosen["event"])
    return [row["method"] for row in rows]


CHOICE = (Parameter("event", "Event", _events), Parameter("method", "Method", _methods))
_CHOSEN = "event_id = ? and method = ?"


def solution_of(project: Project, chosen: Chosen) -> Row:
    """The row of the `events` table, or else the reason why it has no solution."""
    for row in EVENTS.get(project.results.db, _CHOSEN, chosen["event"], chosen["method"]):
        if row["status"] == "ok":
            return row
        raise NotEnoughDataError(f"{row['status']}: {row['reason']}")
    raise NotEnoughDataError("the event is being revised")


def _evidence(project: Project, chosen: Chosen) -> tuple[Row, Evidence]:
    row, evidence = (
        solution_of(project, chosen),
        load_evidence(project, chosen["event"], chosen["method"]),
    )
    if evidence is None:
        raise NotEnoughDataError("its details have expired; `noisemon relocate` makes them again")
    return row, evidence


def _by_wave(project: Project, chosen: Chosen) -> Iterator[tuple[str, dict[str, Array]]]:
    _evidence(project, chosen)
    rows = RESIDUALS.get(project.results.db, _CHOSEN, chosen["event"], chosen["method"])
    for wave in _WAVES:
        if own := [row for row in rows if row["wave"] == wave]:
            yield wave, {name: np.array([row[name] for row in own]) for name in own[0]}


def _points(wave: str, columns: dict[str, Array], x: Array, y: Array) -> f.Points:
    text = [f"{s}, {p:.3g} s" for s, p in zip(columns["station"], columns["period_s"], strict=True)]
    colour, symbol = _WAVES[wave]
    return f.Points(
        x, y, label=wave.title(), colour=colour, symbol=symbol, size=5, text=text, opacity=0.7
    )


def _misfit(project: Project, chosen: Chosen) -> f.Figure:
    row, evidence = _evidence(project, chosen)
    centre, steps_km, sites = (
        Point(row["lat"], row["lon"]),
        evidence.steps_km,
        project.metadata.sites(),
    )
    outline = Ellipse(row["major_km"], row["minor_km"], row["major_azimuth_deg"]).outline_km()
    catalogue = centre.offset_km(row["catalogue_lat"], row["catalogue_lon"])
    layers: list[f.Layer] = [
        f.Image(steps_km, steps_km, evidence.misfit_s, f.Scale("Mean residual", "s")),
        f.Line(*outline.T, label="90% ellipse", colour="red", width=2),
        f.Points([0], [0], label="Relocated", colour="red", symbol="star", size=11),
        f.Points(*catalogue[:, None], label="Catalogue", colour="orange", symbol="square", size=10),
    ]
    near = {code: centre.offset_km(*sites[code]) for code in evidence.references if code in sites}
    if near := {code: km for code, km in near.items() if np.abs(km).max() < steps_km[-1]}:
        east, north = np.array(list(near.values())).T
        layers.append(
            f.Points(
                east,
                north,
                label=f"Reference {next(iter(near))}" if len(near) == 1 else "References",
                colour="black",
                symbol="triangle",
                size=10,
                text=list(near),
            )
        )
    axes = f.Axis("East of the new epicentre", "km"), f.Axis("North", "km")
    return f.Figure(f"Misfit by {row['method']}", *axes, layers, shape="equal")


def _waveforms(project: Project, chosen: Chosen) -> f.Figure:
    _, evidence = _evidence(project, chosen)
    order = np.argsort(evidence.distance_km)
    rows, times_s = np.arange(len(order)), evidence.times_s
    ticks = {
        float(row): f"{evidence.stations[k]}  {evidence.distance_km[k]:.3g} km"
        for row, k in enumerate(order)
    }
    return f.Figure(
        "Vertical records and Green's functions",
        f.Axis("Time after the new origin", "s"),
        f.Axis("", ticks=ticks),
        [
            f.Wiggles(
                times_s,
                evidence.greens[order],
                rows,
                0.55,
                filled=False,
                label="Green's function",
                colour="orange",
            ),
            f.Wiggles(
                times_s,
                evidence.records[order],
                rows,
                0.55,
                filled=False,
                label="Event",
                colour="black",
            ),
        ],
        note="Green's functions are stretched to the distance. Only the envelopes need agree.",
    )


def _residuals(project: Project, chosen: Chosen) -> f.Figure:
    points = [
        _points(w, c, c["azimuth_deg"], c["residual_s"]) for w, c in _by_wave(project, chosen)
    ]
    return f.Figure(
        "Residuals",
        f.Axis("Azimuth of the remote station", "°", limits=(0, 360)),
        f.Axis("Observed less predicted", "s"),
        [f.Rule("y", 0), *points],
        note="A station that is off at every period may have a clock error.",
    )


def _dispersion(project: Project, chosen: Chosen) -> list[f.Figure]:
    curves, differences = list[f.Layer](), list[f.Layer]([f.Rule("y", 0)])
    for wave, own in _by_wave(project, chosen):
        if None in own["event_km_s"]:
            raise NotEnoughDataError("double differences measure phase; choose another method")
        lines = [np.flatnonzero(own["station"] == code) for code in np.unique(own["station"])]
        x, y = (
            np.concatenate([[*own[n][rows], np.nan] for rows in lines])
            for n in ("period_s", "noise_km_s")
        )
        curves.append(
            f.Line(
                x,
                y,
                label=f"{wave.title()}, stacks",
                colour=_WAVES[wave][0],
                width=0.8,
                opacity=0.5,
            )
        )
        curves.append(_points(wave, own, own["period_s"], own["event_km_s"]))
        differences.append(
            _points(wave, own, own["period_s"], own["event_km_s"] - own["noise_km_s"])
        )
    return [
        f.Figure(
            "Group velocity of the event (points) and the stacks",
            f.PERIOD,
            f.Axis("Group velocity", "km/s"),
            curves,
        ),
        f.Figure("Event less stacks", f.PERIOD, f.Axis("Difference", "km/s"), differences),
    ]


def _self_test(project: Project, _: Chosen) -> f.Figure:
    if not (rows := SELF_TEST.get(project.results.db, "status = 'ok'")):
        raise NotEnoughDataError("no station with a neighbour in reach has been located yet")
    x, error_km, major_km = (
        [row[n] for row in rows] for n in ("reference_km", "error_km", "major_km")
    )
    codes = [row["station"] for row in rows]
    return f.Figure(
        "Stations located as virtual events",
        f.Axis("Distance to the nearest reference", "km", limits=(0, 1.1 * max(x) or 1)),
        f.Axis("Error", "km"),
        [
            f.Rule("y", 0, dash="solid"),
            f.Points(x, error_km, label="Error", colour="blue", text=codes),
            f.Points(x, major_km, label="Major semi-axis", colour="grey", hollow=True, text=codes),
        ],
        note="A real fault adds an error of its own, which a virtual event lacks.",
    )


PLOTS = (
    Plot("event-misfit", "An event's misfit surface and ellipse.", _misfit, CHOICE),
    Plot("event-waveforms", "An event's records over the Green's functions.", _waveforms, CHOICE),
    Plot("event-residuals", "An event's residuals against azimuth.", _residuals, CHOICE),
    Plot("event-dispersion", "An event's group velocities and the stacks'.", _dispersion, CHOICE),
    Plot("location-test", "The errors of stations located as virtual events.", _self_test),
)
