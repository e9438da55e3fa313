"""Plots of what the correlations say of the stations: clocks, velocity and orientation."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.diagnosis.clock.tables import CLOCK, SEGMENTS
from noisemon.analyses.diagnosis.orientation import ORIENTATION
from noisemon.analyses.velocity_change.job import DVV
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import DAY, SECOND, describe_duration
from noisemon.views.figure import (
    TIME,
    Axis,
    Band,
    Figure,
    Image,
    Layer,
    Line,
    Points,
    Rule,
    Scale,
    Shade,
)
from noisemon.views.geometry import floats
from noisemon.views.parameters import END, START, STATION, lengths, station_link
from noisemon.views.plot import Chosen, Parameter, Plot, span_of

_MAX_COLUMNS = 200
_MAX_CELLS = 60_000
_MAX_STATIONS = 40


def _rows(project: Project, table: str, where: str = "1", *parameters: object) -> list[Row]:
    return {t.name: t for t in (CLOCK, SEGMENTS, ORIENTATION, DVV)}[table].get(
        project.results.db, where, *parameters
    )


def segments(project: Project, station: str) -> list[Row]:
    return _rows(project, "clock_segments", "station = ? order by onset", station)


def _series(
    rows: Sequence[Row], columns: Sequence[str], cuts_ns: Sequence[int] = ()
) -> list[Array]:
    """The rows' ends and the columns, with a gap wherever rows are missing, and at each cut."""
    arrays = [floats([row[name] for row in rows]) for name in ("end", *columns)]
    steps = np.diff(arrays[0])
    breaks = np.flatnonzero(steps > 2.5 * np.median(steps if len(steps) else 0)) + 1
    breaks = np.r_[breaks, np.searchsorted(arrays[0], cuts_ns, "right")]
    return [np.insert(array, breaks, np.nan) for array in arrays]


def _estimate(time: Array, value: Array, sigma: Array, label: str) -> list[Layer]:
    padded = np.r_[np.nan, value, np.nan]
    alone = np.isnan(padded[:-2]) & np.isnan(padded[2:]) & np.isfinite(value)
    return [
        Band(time, value - 2 * sigma, value + 2 * sigma, colour="blue"),
        Line(time, value, label=f"{label}, ± 2 sigma", colour="blue"),
        Points(time[alone], value[alone], y_error=2 * sigma[alone], colour="blue", size=5),
    ]


def _why_none(rows: Sequence[Row], what: str) -> NotEnoughDataError:
    reason = rows[-1].get("reason") if rows else None
    return NotEnoughDataError(f"no {what} yet" + (f": {reason}" if reason else ""))


def clock(project: Project, chosen: Chosen) -> Figure:
    station, length_s = chosen["station"], int(chosen["stack_s"])
    where = 'station = ? and stack_s = ? and "end" between ? and ? order by "end"'
    rows = _rows(project, "clock", where, station, length_s, *span_of(chosen))
    if all(row["error_s"] is None for row in rows):
        raise _why_none(rows, f"clock estimate for {station}")
    threshold_s, first, last = project.settings.clock.threshold_s, rows[0]["end"], rows[-1]["end"]
    faults = [
        s for s in segments(project, station) if s["onset"] < last and (s["end"] or last) > first
    ]
    jumps_ns = [fault[edge] for fault in faults for edge in ("onset", "end") if fault[edge]]
    time, error_s, sigma_s = _series(rows, ("error_s", "sigma_s"), jumps_ns)
    layers = _estimate(time, error_s, sigma_s, f"Stack of {describe_duration(length_s)}")
    for k, fault in enumerate(faults):
        span = np.array([max(fault["onset"], first), min(fault["end"] or last, last)])
        drift_s = (fault["drift_s_per_day"] or 0) * (span - fault["onset"]) / DAY
        label = "" if k else "Fitted segment"
        layers.append(
            Line(span, (fault["offset_s"] or 0) + drift_s, label=label, colour="red", dash="dash")
        )
    layers.append(
        Shade("y", -threshold_s, threshold_s, label=f"Within {threshold_s:g} s", colour="green")
    )
    note = "Stamp minus true time, at the end of each rolling stack. Positive is late."
    return Figure(f"Clock error of {station}", TIME, Axis("Clock error", "s"), layers, note=note)


def _sampled_ends(project: Project, chosen: Chosen, most: int) -> tuple[Array, int]:
    """Times of the clock table and their step. Sampling keeps the cost from growing with it."""
    where = '"end" between ? and ? order by "end" {} limit 1'
    first, last = (_rows(project, "clock", where.format(w), *span_of(chosen)) for w in ("", "desc"))
    if not first:
        raise NotEnoughDataError("there are no clock estimates in that span")
    first_ns, last_ns = first[0]["end"], last[0]["end"]
    kept_ns = min(int(chosen["stack_s"]) * SECOND, DAY)
    step_ns = ((last_ns - first_ns) // (kept_ns * most) + 1) * kept_ns
    return np.r_[np.arange(-(-first_ns // step_ns) * step_ns, last_ns, step_ns), last_ns], step_ns


def _clocks(project: Project, chosen: Chosen) -> Figure:
    codes, length_s = list(project.metadata.sites()), int(chosen["stack_s"])
    columns = int(np.clip(_MAX_CELLS // max(len(codes), 1), 24, _MAX_COLUMNS))
    ends, step_ns = _sampled_ends(project, chosen, columns)
    errors_s, row_of = np.full((len(codes), len(ends)), np.nan), {c: k for k, c in enumerate(codes)}
    sql = 'select station, error_s from clock where "end" = ? and +stack_s = ? and error_s not null'
    for column, end_ns in enumerate(ends.tolist()):
        for station, error_s in project.results.db.tuples(sql, end_ns, length_s):
            if station in row_of:
                errors_s[row_of[station], column] = error_s
    if np.isnan(errors_s).all():
        raise NotEnoughDataError("no station has a clock estimate yet")
    worst = np.sort(np.argsort(-np.nan_to_num(np.abs(errors_s)).max(axis=1))[:_MAX_STATIONS])
    shown, reach_s = [codes[k] for k in worst], 5 * project.settings.clock.threshold_s
    scale = Scale("Clock error", "s", "diverging", limits=(-reach_s, reach_s))
    links = [station_link(code) for code in shown]
    edges = np.r_[ends[0] - step_ns, ends], np.arange(len(shown) + 1) - 0.5
    image = Image(*edges, errors_s[worst], scale, links=links)
    note = f"Stacks of {describe_duration(length_s)}. Grey has no estimate. "
    note += f"Colours saturate at {reach_s:g} s."
    if len(shown) < len(codes):
        note += f" These are the {len(shown)} stations with the largest errors."
    stations = Axis("", ticks=dict(enumerate(shown)), reverse=True)
    return Figure("Clock errors", TIME, stations, [image], note=note)


def velocity(project: Project, chosen: Chosen) -> Figure:
    station = chosen["station"]
    where = 'station = ? and "end" between ? and ? order by "end"'
    rows = _rows(project, "dvv", where, station, *span_of(chosen))
    if all(row["dvv"] is None for row in rows):
        raise _why_none(rows, f"dv/v for {station}")
    time, dvv, sigma = _series(rows, ("dvv", "sigma"))
    layers = [*_estimate(time, 100 * dvv, 100 * sigma, "dv/v"), Rule("y", 0, dash="dot")]
    note = "The change of wave speed around the station, against the reference."
    return Figure(f"Velocity change at {station}", TIME, Axis("dv/v", "%"), layers, note=note)


def orientation(project: Project, chosen: Chosen) -> Figure:
    station, rows = chosen["station"], _rows(project, "orientation", "1 order by station")
    own = [row for row in rows if row["station"] == station]
    if not own or own[-1]["error_deg"] is None:
        if project.stacks().profile.components == "Z":
            raise NotEnoughDataError('orientation needs a profile with components = "ZNE"')
        raise _why_none(own, f"orientation for {station}")
    rows = [row for row in rows if row["error_deg"] is not None]
    codes, limit_deg = [row["station"] for row in rows], project.settings.clock.orientation_deg
    error, sigma = (floats([row[name] for row in rows]) for name in ("error_deg", "sigma_deg"))
    at, links = codes.index(station), [station_link(code) for code in codes]
    layers = [
        Shade("y", -limit_deg, limit_deg, label=f"Within {limit_deg:g}°", colour="green"),
        Points(
            range(len(rows)),
            error,
            y_error=2 * sigma,
            colour="grey",
            size=5,
            text=codes,
            links=links,
        ),
        Points(
            [at],
            error[at],
            y_error=2 * sigma[at],
            label=f"{station}, ± 2 sigma",
            colour="blue",
            size=10,
        ),
    ]
    note = "True minus stated azimuth of the horizontals, clockwise, beside the other stations."
    across = Axis("Stations", ticks={at: station})
    return Figure(f"Orientation of {station}", across, Axis("Error", "°"), layers, note=note)


def _stack_lengths(project: Project, _: Chosen) -> dict[str, str]:
    """The day's stack comes first, or the shortest while there are only a few days."""
    if not (oldest := _rows(project, "clock", '1 order by "end" limit 1')):
        raise NotEnoughDataError("there are no clock estimates yet")
    db, sql = project.results.db, "select distinct stack_s from clock where station = ?"
    young = db.value('select max("end") from clock') - oldest[0]["end"] < 10 * DAY
    return lengths((s for (s,) in db.tuples(sql, oldest[0]["station"])), 0 if young else 86400)


STACK = Parameter("stack_s", "Clock stack", _stack_lengths)
PLOTS = (
    Plot("clock", "A station's clock error.", clock, [STATION, STACK, START, END]),
    Plot("clocks", "Clock errors by station and time.", _clocks, [STACK, START, END]),
    Plot("dvv", "The velocity change at a station.", velocity, [STATION, START, END]),
    Plot("orientation", "The orientation of a station's horizontals.", orientation, [STATION]),
)
