"""What comes ahead of the surface wave: SmS, precursors, and their f-k analysis."""

import numpy as np

from noisemon.analyses.sources.body_waves import BODY_WAVES, body_wave_band
from noisemon.analyses.sources.common import total_of
from noisemon.analyses.sources.plots.common import columns, job_reason, near, station_points, stored
from noisemon.analyses.sources.precursors import FK, PRECURSORS
from noisemon.errors import NotEnoughDataError
from noisemon.science.geodesy import KM_PER_DEGREE
from noisemon.science.sources.reflections import critical_distance_km, reflection_time_s
from noisemon.store.project import Project
from noisemon.views.figure import (
    LAG,
    LATITUDE,
    LONGITUDE,
    Axis,
    Figure,
    Layer,
    Line,
    Points,
    Rule,
    Scale,
    Wiggles,
)
from noisemon.views.palette import Colour
from noisemon.views.plot import Chosen, Parameter, Plot

_TRACES = 50
_NOMINAL_MOHO_KM = 35.0
_KINDS: dict[str, Colour] = {"precursor": "red", "body wave": "blue", "unclear": "grey"}


def _section(project: Project, _: Chosen) -> Figure:
    """The longest pairs are left out, since no reflection is sought in them."""
    (stacks, band_s), settings = body_wave_band(project), project.settings.sources
    gather = total_of(stacks).gather.folded()
    found = BODY_WAVES.get(project.results.db, "detected")
    moho_km = float(np.clip(_NOMINAL_MOHO_KM, *settings.moho_km))
    layer: tuple[float, float] = (
        (found[0]["moho_km"], found[0]["vs_km_s"])
        if found
        else (moho_km, float(np.mean(settings.crust_vs_km_s)))
    )
    critical_km = float(critical_distance_km(*layer, settings.mantle_vs_km_s))
    far_km = min(gather.distance_km.max(), max(5 * critical_km, gather.distance_km.min()))
    nearest = np.abs(gather.distance_km[:, None] - np.linspace(0, far_km, _TRACES)).argmin(axis=0)
    velocity = gather.envelopes(band_s).group_velocity_km_s
    gather = gather.rows(np.unique(nearest))
    shown = (gather.lags_s >= 0) & (gather.lags_s <= 1.15 * far_km / velocity + 3 * band_s[1])
    traces, height = gather.analytic(band_s).real[:, shown], 1.5 * far_km / _TRACES
    layers: list[Layer] = [
        Wiggles(gather.lags_s[shown], traces, gather.distance_km, height, colour="black"),
        Line([0, far_km / velocity], [0, far_km], colour="grey", dash="dot", label="surface wave"),
    ]
    for bounces, label in ((1, "SmS"), (2, "SmS multiple")):
        if 0.8 * bounces * critical_km < far_km:
            along = np.linspace(0.8 * bounces * critical_km, far_km, 50)
            time_s = reflection_time_s(along, *layer, bounces)
            layers.append(
                Line(
                    time_s,
                    along,
                    colour="red" if bounces == 1 else "blue",
                    dash="dash",
                    label=label,
                )
            )
    model = f"a Moho at {layer[0]:.1f} km and Vs of {layer[1]:.2f} km/s"
    return Figure(
        f"Folded vertical stacks, {band_s[0]:g} to {band_s[1]:g} s",
        LAG,
        Axis("Distance", "km"),
        layers,
        note=f"SmS is detected, for {model}."
        if found
        else f"SmS is not detected. Curves assume {model}.",
    )


def _moho(project: Project, chosen: Chosen) -> Figure:
    (row,) = stored(project, chosen, BODY_WAVES, "body_waves")
    layers = [
        Line(row["depths_km"], row["scores"], label="best stack"),
        Rule("y", row["chance_score"], label="typical best by chance"),
    ]
    if row["detected"]:
        layers.append(Rule("x", row["moho_km"], label="fitted depth", colour="red"))
    verdict = "Detected" if row["detected"] else "Not detected"
    note = f"{verdict}: {row['significance']:.1f} standard deviations from chance."
    return Figure("Stack along SmS", Axis("Moho depth", "km"), Axis("Score"), layers, note=note)


def _precursors(project: Project, chosen: Chosen) -> Figure:
    if not (rows := PRECURSORS.get(project.results.db, "1 order by ratio desc limit 3000")):
        raise job_reason(project, "precursors", "nothing arrives ahead of the surface waves")
    layers = []
    for kind, colour in _KINDS.items():
        if own := [row for row in rows if row["kind"] == kind]:
            text = ["{station_a} to {station_b}: {evidence}".format(**row) for row in own]
            lag_s, distance_km = columns(own, "lag_s", "distance_km")
            layers.append(Points(lag_s, distance_km, colour=colour, label=kind, text=text, size=6))
    note = "Body waves line up on both sides. Precursors scatter, since pairs differ in azimuth."
    return Figure(
        "Arrivals ahead of the surface wave", LAG, Axis("Distance", "km"), layers, note=note
    )


def _anomalies(project: Project, chosen: Chosen) -> Figure:
    if not (rows := PRECURSORS.get(project.results.db, "lat is not null")):
        raise job_reason(project, "precursors", "no precursor has been located by a small array")
    lat, lon, sigma_km = columns(rows, "lat", "lon", "sigma_km")
    sigma_deg = sigma_km / KM_PER_DEGREE
    anomalies = Points(
        near(lon, lon[0]),
        lat,
        x_error=sigma_deg / np.cos(np.radians(lat)),
        y_error=sigma_deg,
        colour="red",
        label="noise anomaly",
        text=["{station_a} to {station_b}".format(**row) for row in rows],
    )
    layers = [station_points(project, lon[0]), anomalies]
    return Figure("Where the precursors come from", LONGITUDE, LATITUDE, layers, shape="map")


def _spreads(project: Project, _: Chosen) -> dict[str, str]:
    db = project.results.db
    found = db.tuples("select distinct station, reference_station from fk") if FK.exists(db) else []
    if not found:
        raise NotEnoughDataError("f-k analysis needs four stations close together, and one remote")
    return {f"{hub},{remote}": f"at {hub}, with {remote}" for hub, remote in found}


def _fk(project: Project, chosen: Chosen) -> list[Figure]:
    hub, remote = chosen["array"].split(",")
    rows = stored(
        project, {}, FK, "precursors", "station = ? and reference_station = ?", hub, remote
    )
    lag_s, azimuth, speed, semblance = columns(
        rows, "lag_s", "azimuth_deg", "speed_km_s", "semblance"
    )
    scale, (slow, fast) = Scale("Semblance", limits=(0, 1)), project.stacks().profile.velocity_km_s
    return [
        Figure(
            f"Direction at the array of {hub}, against lag from {remote}",
            LAG,
            Axis("Comes from", "°", limits=(0, 360)),
            [Points(lag_s, azimuth, values=semblance, scale=scale)],
        ),
        Figure(
            "Apparent speed",
            LAG,
            Axis("Speed", "km/s", limits=(slow, 2 * fast)),
            [Points(lag_s, speed, values=semblance, scale=scale)],
            note="A precursor has the speed of the direct waves, and another direction.",
        ),
    ]


PLOTS = (
    Plot("body-waves", "A short-period record section, with SmS and its multiple.", _section),
    Plot("moho", "The stack along SmS against Moho depth.", _moho),
    Plot("precursors", "Arrivals ahead of the surface wave, by kind.", _precursors),
    Plot("noise-anomalies", "The places of the precursors' sources.", _anomalies),
    Plot(
        "fk",
        "Direction and speed across a small array.",
        _fk,
        [Parameter("array", "Array", _spreads)],
    ),
)
