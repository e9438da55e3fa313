"""Plots of the clock errors: one station's over time, and the whole network's at a glance."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.diagnosis.clock.tables import CLOCK, ClockSegment, segments_of
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY, DAY_S, SECOND, describe_duration
from noisemon.views.figure import TIME, Axis, Figure, Image, Line, Scale, Shade
from noisemon.views.parameters import END, START, STATION, lengths, station_link
from noisemon.views.plot import Chosen, Parameter, Plot, span_of
from noisemon.views.series import estimate_layers, no_estimate, series_with_gaps

MAX_CELLS = 60_000
"""The most rows that the network's plot reads. It trades detail in time against a quick page."""

MIN_COLUMNS = 24
MAX_COLUMNS = 200
"""Fewer times would show no course, and more would be too narrow to tell apart."""

MAX_STATIONS = 40
"""More names would not fit beside the network's plot."""

SATURATION_THRESHOLDS = 5
"""Colours saturate at this many times `clock.threshold_s`, where an alert becomes critical."""

YOUNG_NS = 10 * DAY
"""A shorter history has too few day stacks to make a curve, so the shortest stack is shown."""


class _StationError(NamedTuple):
    station: str
    error_s: float


def draw_station_clock(project: Project, chosen: Chosen) -> Figure:
    """The station's errors in one rolling stack, with the lines that were fitted to its faults."""
    station = chosen["station"]
    stack_s = int(chosen["stack_s"])
    own = project.table(CLOCK).where(station=station, stack_s=stack_s)
    rows = own.where(col("end").between(*span_of(chosen))).order_by("end").rows()
    if all(row.error_s is None for row in rows):
        raise no_estimate(f"clock estimate for {station}", rows)

    ends_ns = [row.end for row in rows]
    faults = _faults_during(project, station, ends_ns[0], ends_ns[-1])
    # The curve is cut where a fault begins or ends, so that a jump does not look like a drift.
    jumps_ns = [time_ns for fault in faults for time_ns in (fault.onset, fault.end) if time_ns]
    series = series_with_gaps(
        ends_ns, [row.error_s for row in rows], [row.sigma_s for row in rows], jumps_ns
    )
    threshold_s = project.settings.clock.threshold_s
    layers = [
        *estimate_layers(series, f"Stack of {describe_duration(stack_s)}"),
        *_fitted_lines(faults, ends_ns[0], ends_ns[-1]),
        Shade("y", -threshold_s, threshold_s, label=f"Within {threshold_s:g} s", colour="green"),
    ]
    note = "Stamp minus true time, at the end of each rolling stack. Positive is late."
    return Figure(f"Clock error of {station}", TIME, Axis("Clock error", "s"), layers, note=note)


def _faults_during(
    project: Project, station: str, first_ns: int, last_ns: int
) -> list[ClockSegment]:
    return [
        fault
        for fault in segments_of(project, station)
        if fault.onset < last_ns and (fault.end or last_ns) > first_ns
    ]


def _fitted_lines(faults: Sequence[ClockSegment], first_ns: int, last_ns: int) -> list[Line]:
    """Each fault's line, offset + drift * days since the onset, cut to the span of the plot."""
    lines: list[Line] = []
    for fault in faults:
        start_ns = max(fault.onset, first_ns)
        end_ns = min(fault.end or last_ns, last_ns)
        times_ns = np.array([start_ns, end_ns])
        drifted_s = (fault.drift_s_per_day or 0) * (times_ns - fault.onset) / DAY
        errors_s = (fault.offset_s or 0) + drifted_s
        label = "" if lines else "Fitted segment"  # One entry in the legend stands for all.
        lines.append(Line(times_ns, errors_s, label=label, colour="red", dash="dash"))
    return lines


def draw_network_clocks(project: Project, chosen: Chosen) -> Figure:
    """An image of the errors by station and time. A large network shows its worst stations."""
    stations = list(project.metadata.sites())
    stack_s = int(chosen["stack_s"])
    columns = int(np.clip(MAX_CELLS // max(len(stations), 1), MIN_COLUMNS, MAX_COLUMNS))
    ends_ns, step_ns = _sampled_ends(project, chosen, columns)
    errors_s = _errors_at(project, stations, stack_s, ends_ns)
    if np.isnan(errors_s).all():
        raise NotEnoughDataError("no station has a clock estimate yet")

    worst = _worst_rows(errors_s)
    shown = [stations[i] for i in worst]
    saturation_s = SATURATION_THRESHOLDS * project.settings.clock.threshold_s
    scale = Scale("Clock error", "s", "diverging", limits=(-saturation_s, saturation_s))
    time_edges_ns = np.r_[ends_ns[0] - step_ns, ends_ns]
    row_edges = np.arange(len(shown) + 1) - 1 / 2
    links = [station_link(station) for station in shown]
    image = Image(time_edges_ns, row_edges, errors_s[worst], scale, links=links)

    note = f"Stacks of {describe_duration(stack_s)}. Grey has no estimate. "
    note += f"Colours saturate at {saturation_s:g} s."
    if len(shown) < len(stations):
        note += f" These are the {len(shown)} stations with the largest errors."
    station_axis = Axis("", ticks=dict(enumerate(shown)), reverse=True)
    return Figure("Clock errors", TIME, station_axis, [image], note=note)


def _sampled_ends(project: Project, chosen: Chosen, most: int) -> tuple[Array, int]:
    """Times of the clock table, and their step. Sampling keeps the cost from growing with it."""
    in_span = project.table(CLOCK).where(col("end").between(*span_of(chosen)))
    first_ns = in_span.min("end")
    if first_ns is None:
        raise NotEnoughDataError("there are no clock estimates in that span")
    last_ns = in_span.max("end")
    # The table keeps the newest row, and those that end at a multiple of this interval.
    kept_every_ns = min(int(chosen["stack_s"]) * SECOND, DAY)
    stride = (last_ns - first_ns) // (kept_every_ns * most) + 1
    step_ns = stride * kept_every_ns
    first_multiple_ns = first_ns + -first_ns % step_ns
    return np.r_[np.arange(first_multiple_ns, last_ns, step_ns), last_ns], step_ns


def _errors_at(project: Project, stations: Sequence[str], stack_s: int, ends_ns: Array) -> Array:
    """The (stations, times) errors in seconds, with NaN where there is none."""
    errors_s = np.full((len(stations), len(ends_ns)), np.nan)
    row_of = {station: i for i, station in enumerate(stations)}
    of_stack = col("stack_s").unindexed().equals(stack_s)
    measured = project.table(CLOCK).where(of_stack, col("error_s").is_known())
    for column, end_ns in enumerate(ends_ns.tolist()):
        for station, error_s in measured.where(end=end_ns).parts(_StationError):
            if station in row_of:
                errors_s[row_of[station], column] = error_s
    return errors_s


def _worst_rows(errors_s: Array) -> Array:
    """The rows of the stations with the largest errors, in their own order."""
    largest_s = np.nan_to_num(np.abs(errors_s)).max(axis=1)
    worst_first = np.argsort(-largest_s)
    return np.sort(worst_first[:MAX_STATIONS])


def _stack_lengths(project: Project, _: Chosen) -> dict[str, str]:
    """The day's stack comes first, or the shortest while there are only a few days."""
    estimates = project.table(CLOCK)
    oldest = estimates.order_by("end").first()
    if oldest is None:
        raise NotEnoughDataError("there are no clock estimates yet")
    # Every station has the same lengths, so the rows of one are enough to read.
    lengths_s = estimates.where(station=oldest.station).distinct("stack_s")
    is_young = estimates.max("end") - oldest.end < YOUNG_NS
    return lengths(lengths_s, usual_s=0 if is_young else DAY_S)


STACK = Parameter("stack_s", "Clock stack", _stack_lengths)

STATION_CLOCK_PLOT = Plot(
    "clock", "A station's clock error.", draw_station_clock, [STATION, STACK, START, END]
)
NETWORK_CLOCKS_PLOT = Plot(
    "clocks", "Clock errors by station and time.", draw_network_clocks, [STACK, START, END]
)
