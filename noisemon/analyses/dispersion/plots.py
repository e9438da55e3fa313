"""Dispersion: one pair's FTAN image, spectrum and history, and the whole network's curves."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.dispersion.measuring import Plan
from noisemon.analyses.dispersion.replay import earlier_curves
from noisemon.analyses.dispersion.rows import wave_of
from noisemon.analyses.dispersion.tables import DISPERSION, HISTORY, TRIPLETS
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.dispersion.correlation import Correlation
from noisemon.science.dispersion.crossings import real_spectrum, zero_crossings
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.view import best_view, view_arrivals
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import describe_duration
from noisemon.views.figure import (
    PERIOD,
    Axis,
    Band,
    Figure,
    Image,
    Layer,
    Line,
    Points,
    Rule,
    Scale,
    Symbol,
)
from noisemon.views.palette import Colour
from noisemon.views.parameters import PAIR, PROFILE, pair_of
from noisemon.views.plot import Chosen, Parameter, Plot

_MOST_CURVES = 400
_FEWEST_STAGES = 3
_VELOCITY = Axis("Velocity", "km/s")
_STYLES: dict[tuple[str, str], tuple[str, Colour, Symbol]] = {
    ("group", "ftan"): ("Group", "red", "circle"),
    ("phase", "ftan"): ("Phase, FTAN", "orange", "square"),
    ("phase", "zero-crossing"): ("Phase, zero crossings", "green", "triangle"),
}


def _waves(project: Project, chosen: Chosen) -> dict[str, str]:
    waves = [wave_of(component) for component in Plan.of(project, chosen["profile"]).components]
    return {wave: wave.capitalize() for wave in waves}


WAVE = Parameter("wave", "Wave", _waves)


def _key(chosen: Chosen) -> tuple[str, ...]:
    """The condition for the chosen pair and wave, then its parameters."""
    ends = sorted((chosen["station"], chosen["partner"]))
    where = "station_a = ? and station_b = ? and wave = ? and profile = ?"
    return where, *ends, chosen["wave"], chosen["profile"]


def pair_points(project: Project, chosen: Chosen) -> list[Row]:
    where, *values = _key(chosen)
    return DISPERSION.get(project.results.db, f"{where} order by kind, method, period_s", *values)


def _correlation(project: Project, chosen: Chosen) -> tuple[Plan, Correlation, str]:
    plan, pair = Plan.of(project, chosen["profile"]), pair_of(project, chosen)
    sums = plan.stacks.total(pair.ids)
    for component in plan.components:
        column = plan.stacks.components.index(component)
        if wave_of(component) == chosen["wave"] and len(sums) and sums.slots[0, column]:
            if not (pair.distance_km[0] > 0 and len(plan.period_s)):
                raise NotEnoughDataError("this pair has no distance or no period to measure at")
            title = f"{pair.station_a[0]} to {pair.station_b[0]}, {component}"
            correlation = plan.correlation(sums.mean()[0, column], pair.distance_km[0])
            return plan, correlation, f"{title}, {pair.distance_km[0]:.4g} km"
    raise NotEnoughDataError(f"this pair has no stack for {chosen['wave'].capitalize()} waves yet")


def _columns(rows: Sequence[Row], *names: str) -> list[Array]:
    return [np.array([row[name] for row in rows], float) for name in names]


def _picks(rows: Sequence[Row]) -> list[Layer]:
    layers: list[Layer] = []
    for series, (label, colour, symbol) in _STYLES.items():
        own = [r for r in rows if (r["kind"], r["method"]) == series and r["velocity_km_s"]]
        if good := [row for row in own if row["accepted"]]:
            x, y, error = _columns(good, "period_s", "velocity_km_s", "sigma_km_s")
            layers.append(Points(x, y, y_error=error, label=label, colour=colour, symbol=symbol))
        if bad := [row for row in own if not row["accepted"]]:
            x, y = _columns(bad, "period_s", "velocity_km_s")
            why = [row["reason"] for row in bad]
            layers.append(Points(x, y, colour=colour, symbol=symbol, hollow=True, text=why))
    return layers


def ftan_image(project: Project, chosen: Chosen) -> Figure:
    plan, correlation, title = _correlation(project, chosen)
    bank, rows = best_view(correlation).bank, pair_points(project, chosen)
    slow, fast = plan.velocity_km_s
    if good := [row["velocity_km_s"] for row in rows if row["accepted"]]:
        slow, fast = 0.6 * min(good), 1.25 * max(good)
    velocity_km_s = np.linspace(slow, fast, 160)
    times_s = correlation.distance_km / velocity_km_s
    values = np.array(
        [np.interp(times_s, bank.times_s, each, right=np.nan) for each in bank.envelopes]
    )
    values /= np.maximum(np.nan_to_num(values).max(axis=1, keepdims=True), 1e-30)
    scale = Scale("Envelope", limits=(0, 1))
    return Figure(
        f"FTAN: {title}",
        PERIOD,
        Axis("Velocity", "km/s", limits=(slow, fast)),
        [Image(2 * np.pi / bank.centre[::-1], velocity_km_s, values[::-1].T, scale), *_picks(rows)],
        note="Each period's envelope is scaled to its peak. Hollow points are rejected.",
    )


def spectrum(project: Project, chosen: Chosen) -> Figure:
    plan, correlation, title = _correlation(project, chosen)
    view = best_view(correlation)
    guide = view_arrivals(correlation, view, plan.period_s)
    inputs = (
        view.weights @ correlation.sides,
        correlation.rate_hz,
        guide,
        correlation.travel_window_s,
    )
    (omega, values, _), (short_s, long_s) = real_spectrum(*inputs), correlation.band_s
    frequency_hz, zeros_hz = omega / (2 * np.pi), zero_crossings(*inputs).omega / (2 * np.pi)
    shown = (frequency_hz > 0.7 / long_s) & (frequency_hz < 1.1 / short_s)
    zeros_hz = zeros_hz[(zeros_hz > 1 / long_s) & (zeros_hz < 1 / short_s)]
    values = values[shown] / (np.abs(values[shown]).max(initial=0) or 1)
    layers = [
        Rule("y", 0, colour="grey"),
        Line(frequency_hz[shown], values, label="Real spectrum", colour="blue"),
        Points(zeros_hz, 0 * zeros_hz, label="Crossings", colour="green", symbol="triangle"),
    ]
    note = "Each crossing is a zero of J0(kr) on ZZ, and of J0(kr) - J2(kr) on RR and TT."
    return Figure(
        f"Spectrum: {title}", Axis("Frequency", "Hz"), Axis("Amplitude"), layers, note=note
    )


def _replayed(project: Project, chosen: Chosen, newest: Row) -> list[Row]:
    plan, phase_km_s = Plan.of(project, chosen["profile"]), np.array(newest["phase_km_s"], float)
    period_s, known = np.array(newest["period_s"]), np.isfinite(phase_km_s)
    current = Curve(period_s[known], phase_km_s[known], np.nan * period_s[known])
    component = next(c for c in plan.components if wave_of(c) == chosen["wave"])
    found = earlier_curves(
        plan, pair_of(project, chosen), component, current if known.any() else None
    )
    names = "stacked_s", "period_s", "group_km_s", "phase_km_s"
    return [
        dict(zip(names, (stacked_s, plan.period_s[plan.shown], *velocity[:2]), strict=True))
        for stacked_s, velocity in found
        if np.isfinite(velocity[:2]).any()
    ]


def history(project: Project, chosen: Chosen) -> Figure:
    where, *values = _key(chosen)
    stages = HISTORY.get(project.results.db, f"{where} order by stage", *values)
    stages = [row for row in stages if any(row["phase_km_s"] + row["group_km_s"])][-8:]
    if not stages:
        raise NotEnoughDataError("no point of this curve has been accepted yet")
    if len(stages) < _FEWEST_STAGES:
        stages = [*_replayed(project, chosen, stages[-1]), stages[-1]]
    layers: list[Layer] = []
    for row in stages:
        label, period_s = describe_duration(row["stacked_s"]), row["period_s"]
        x = np.array([*period_s, np.nan, *period_s])
        y = np.array([*row["phase_km_s"], None, *row["group_km_s"]], float)
        layers.append(Line(x, y, label=label, width=2.4 if row is stages[-1] else 1.2))
    note = "Phase above and group below, by the time stacked."
    return Figure(f"Convergence: {values[0]} to {values[1]}", PERIOD, _VELOCITY, layers, note=note)


def network(project: Project, chosen: Chosen) -> list[Figure]:
    db, rows = project.results.db, []
    if DISPERSION.exists(db):
        rows = db.tuples(
            "select station_a || ' ' || station_b, kind = 'phase', period_s, velocity_km_s,"
            " min(sigma_km_s) from dispersion where accepted and wave = ? and profile = ?"
            " group by station_a, station_b, kind, period_s",
            *(chosen["wave"], chosen["profile"]),
        )
    if not rows:
        raise NotEnoughDataError(f"no {chosen['wave'].capitalize()} velocity has been accepted yet")
    pairs, phase, periods, velocities, _ = (np.array(column) for column in zip(*rows, strict=True))
    (names, path), (period_s, at) = (np.unique(x, return_inverse=True) for x in (pairs, periods))
    curves = np.full((2, len(names), len(period_s)), np.nan)
    curves[phase, path, at] = velocities
    title = f"{chosen['wave'].capitalize()} waves"
    return [_bundle(title, kind, period_s, curves[k]) for k, kind in ((1, "phase"), (0, "group"))]


def _bundle(title: str, kind: str, period_s: Array, curves: Array) -> Figure:
    curves, held = curves[np.isfinite(curves).any(axis=1)], np.isfinite(curves).any(axis=0)
    layers: list[Layer] = []
    if len(curves):
        some = np.pad(
            curves[:: -(-len(curves) // _MOST_CURVES)], ((0, 0), (0, 1)), constant_values=np.nan
        )
        x = np.tile(np.append(period_s, np.nan), len(some))
        low, middle, high = np.nanpercentile(curves[:, held], [16, 50, 84], axis=0)
        layers = [
            Line(x, some.ravel(), label="Paths", colour="grey", width=0.8, opacity=0.5),
            Band(period_s[held], low, high, label="68% of paths", colour="blue"),
            Line(period_s[held], middle, label="Median", colour="blue", width=2.4),
        ]
    axis = Axis(f"{kind.capitalize()} velocity", "km/s")
    return Figure(f"{title}: {kind} velocity on {len(curves)} paths", PERIOD, axis, layers)


def triplet_rows(project: Project, chosen: Chosen) -> list[Row]:
    where = "wave = ? and profile = ? order by period_s"
    return TRIPLETS.get(project.results.db, where, chosen["wave"], chosen["profile"])


def triplets(project: Project, chosen: Chosen) -> Figure:
    rows = triplet_rows(project, chosen)
    if not (known := [row for row in rows if row["mean_s"] is not None]):
        raise NotEnoughDataError(rows[0]["reason"] if rows else "no curve has been measured yet")
    period_s, mean_s, scatter_s = _columns(known, "period_s", "mean_s", "scatter_s")
    counts = [f"{row['triplets']} triplets" for row in known]
    layers = [
        Rule("y", 0, colour="grey"),
        Line(period_s, period_s / 8, label="Initial phase off by π/4", colour="red", dash="dot"),
        Line(period_s, -period_s / 8, colour="red", dash="dot"),
        Points(
            period_s,
            mean_s,
            y_error=scatter_s,
            text=counts,
            label="Mean and scatter",
            colour="blue",
        ),
    ]
    note = "The two short legs' phase times, scaled to the long leg, less the long leg's."
    return Figure("Three stations in line", PERIOD, Axis("Time difference", "s"), layers, note=note)


PLOTS = (
    Plot("ftan", "A pair's FTAN image with its picks.", ftan_image, [*PAIR, WAVE]),
    Plot("crossings", "A pair's real spectrum with its zero crossings.", spectrum, [*PAIR, WAVE]),
    Plot("dispersion-history", "A pair's curves as its stack grew.", history, [*PAIR, WAVE]),
    Plot("dispersion", "All the network's accepted curves.", network, [PROFILE, WAVE]),
    Plot("triplets", "Phase-time closure along three stations in line.", triplets, [PROFILE, WAVE]),
)
