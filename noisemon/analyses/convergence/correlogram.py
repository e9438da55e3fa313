"""A pair's correlations over time, as an image in which a timing fault shows as a step."""

import math

import numpy as np

from noisemon.analyses.convergence.pair_view import VIEW_PARAMETERS, PairView
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.store.stacks import Piece
from noisemon.times import DAY, HOUR, SECOND, describe_duration
from noisemon.views.figure import LAG, Axis, Figure, Image, Layer, Rule, Scale
from noisemon.views.parameters import END, START
from noisemon.views.plot import Chosen, Plot, span_of

MAX_UNSTACKED_ROWS = 40
"""Single slots are noisy, so they are stacked once there are more than these to show."""

MAX_ROWS = 100
"""More rows would be only a few pixels high, and noisier."""

ROW_LENGTHS_NS = (3 * HOUR, 6 * HOUR, 12 * HOUR)
"""The parts of a day that a row may stack. Beyond these, it stacks whole days."""


def row_length_ns(span_ns: int, finest_ns: int) -> int:
    """The time that each row stacks, to show a span from pieces of `finest_ns` each."""
    if span_ns <= MAX_UNSTACKED_ROWS * finest_ns:
        return finest_ns
    for length_ns in ROW_LENGTHS_NS:
        if length_ns % finest_ns == 0 and span_ns <= MAX_ROWS * length_ns:
            return length_ns
    return math.ceil(span_ns / (MAX_ROWS * DAY)) * DAY


def _draw(project: Project, chosen: Chosen) -> Figure:
    view = PairView(project, chosen)
    start_ns, end_ns = span_of(chosen)
    # Days whose slots are gone are corrected, and would hide the faults, so only a start that the
    # user gives brings them in.
    sealed_days = _sealed_days(view, start_ns, end_ns) if chosen.get("start") else []
    slots = view.stacks.pieces("slot", start_ns, end_ns, view.pair.ids)
    pieces = [piece for piece in (*sealed_days, *slots) if view.has_data(piece.sums)]
    if not pieces:
        raise NotEnoughDataError(f"{view.name} has no correlations in that span")
    finest_ns = DAY if sealed_days else view.stacks.slot_ns
    row_ns = row_length_ns(pieces[-1].end_ns - pieces[0].start_ns, finest_ns)
    edges_ns, traces = _stack_into_rows(view, pieces, row_ns)

    scale = Scale("Amplitude", "of each row's peak", "diverging", limits=(-1, 1))
    layers: list[Layer] = [Image(view.lag_s, edges_ns, view.for_display(traces), scale)]
    layers += _onset_rules(view, edges_ns[0], edges_ns[-1])
    if sealed_days:
        layers.append(Rule("y", sealed_days[-1].end_ns, label="Corrected before this", dash="dot"))
    note = (
        f"Stacks of {describe_duration(row_ns / SECOND)}, as recorded. "
        "A clock error moves both sides the same way."
    )
    time = Axis("Time", "UTC", time=True, reverse=True)
    return Figure(f"Correlogram of {view.name}", LAG, time, layers, note=note)


def _sealed_days(view: PairView, start_ns: int, end_ns: int) -> list[Piece]:
    """The pair's days in the span whose slots retention has dropped."""
    days = view.stacks.pieces("day", start_ns, end_ns, view.pair.ids)
    return [day for day in days if view.stacks.age_of(day.start_ns)]


def _stack_into_rows(view: PairView, pieces: list[Piece], row_ns: int) -> tuple[Array, Array]:
    """The rows' edges in time, and their (rows, lags) sums. A row without data is zero."""
    rows = np.array([piece.start_ns // row_ns for piece in pieces])
    edges_ns = row_ns * np.arange(rows[0], rows[-1] + 2)
    sums = np.zeros((len(edges_ns) - 1, len(view.stacks.lag_windows.lags_s)))
    traces = [piece.sums.traces[0, view.column] for piece in pieces]
    np.add.at(sums, rows - rows[0], traces)
    return edges_ns, sums


def _onset_rules(view: PairView, start_ns: int, end_ns: int) -> list[Rule]:
    """A line at each fault that began within the span, with one entry in the legend for all."""
    rules: list[Rule] = []
    for fault in view.faults:
        if start_ns < fault.onset < end_ns:
            label = "" if rules else "Onset of a timing fault"
            rules.append(Rule("y", fault.onset, label=label, colour="black"))
    return rules


CORRELOGRAM_PLOT = Plot(
    "correlogram", "A pair's correlations over time.", _draw, [*VIEW_PARAMETERS, START, END]
)
