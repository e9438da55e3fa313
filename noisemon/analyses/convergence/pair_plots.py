"""Plots of one pair's correlations."""

from itertools import chain

import numpy as np
from scipy import fft

from noisemon.analyses.diagnosis import segments_of
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import bandpass
from noisemon.science.stack import Sums, combine
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, SECOND, describe_duration
from noisemon.views.figure import LAG, Axis, Figure, Image, Layer, Line, Rule, Scale, Shade
from noisemon.views.parameters import (
    BAND,
    COMPONENT,
    END,
    PAIR,
    START,
    band_of,
    lengths,
    pair_of,
    stacks_of,
)
from noisemon.views.plot import Chosen, Parameter, Plot, span_of

_FEW_ROWS, _MAX_ROWS = 40, 100
_SAMPLES = 700


class View:
    """The chosen pair, component and band, over the lags that hold its wave wherever it moved."""

    def __init__(self, project: Project, chosen: Chosen) -> None:
        self.stacks, self.pair = stacks_of(project, chosen), pair_of(project, chosen)
        self.column = self.stacks.components.index(chosen["component"])
        self.band, lag_windows = band_of(project, chosen), self.stacks.lag_windows
        self.stations = str(self.pair.station_a[0]), str(self.pair.station_b[0])
        self.name = f"{' to '.join(self.stations)}, {chosen['component']}"
        self.faults = [row for code in self.stations for row in segments_of(project, code)]
        self.window_s = [
            float(s[0]) for s in lag_windows.signal_window_s(self.pair.distance_km, self.band)
        ]
        moved_s = max((abs(row["offset_s"] or 0) for row in self.faults), default=0)
        reach_s = min(1.15 * self.window_s[1] + moved_s, lag_windows.lags_s[-1])
        self._factor = int(np.clip(_SAMPLES / (2 * reach_s * lag_windows.rate_hz), 1, 8))
        lags_s = lag_windows.lags_s[0] + np.arange(self._factor * len(lag_windows.lags_s)) / (
            self._factor * lag_windows.rate_hz
        )
        self._shown = np.abs(lags_s) <= reach_s
        self.lag_s = lags_s[self._shown]

    def holds(self, sums: Sums) -> bool:
        return bool(sums.slots[:, self.column].any())

    def traces(self, traces: Array) -> Array:
        """In the band, interpolated, and each scaled to a peak of 1. Empty ones become NaN."""
        lag_windows = self.stacks.lag_windows
        if self.band:
            traces = bandpass(traces, lag_windows.rate_hz, lag_windows.bands_s[self.band])
        fine = fft.irfft(fft.rfft(traces), self._factor * traces.shape[-1])[..., self._shown]
        peaks = np.abs(fine).max(axis=-1, keepdims=True)
        return np.asarray(fine / np.where(peaks > 0, peaks, np.nan))


def correlogram(project: Project, chosen: Chosen) -> Figure:
    """Only a `start` brings in the days whose slots are gone, since those are corrected."""
    view, span = View(project, chosen), span_of(chosen)
    stacks, ids = view.stacks, view.pair.ids
    days = stacks.pieces("day", *span, ids) if chosen.get("start") else ()
    sealed = [day for day in days if stacks.age_of(day.start_ns)]
    pieces = [p for p in chain(sealed, stacks.pieces("slot", *span, ids)) if view.holds(p.sums)]
    if not pieces:
        raise NotEnoughDataError(f"{view.name} has no correlations in that span")
    step_ns = _step_ns(pieces[-1].end_ns - pieces[0].start_ns, DAY if sealed else stacks.slot_ns)
    rows = np.array([piece.start_ns // step_ns for piece in pieces])
    sums = np.zeros((rows[-1] - rows[0] + 1, len(stacks.lag_windows.lags_s)))
    np.add.at(sums, rows - rows[0], [piece.sums.traces[0, view.column] for piece in pieces])
    edges_ns = step_ns * np.arange(rows[0], rows[-1] + 2)
    scale = Scale("Amplitude", "of each row's peak", "diverging", limits=(-1, 1))
    layers: list[Layer] = [Image(view.lag_s, edges_ns, view.traces(sums), scale)]
    onsets = [row for row in view.faults if edges_ns[0] < row["onset"] < edges_ns[-1]]
    for k, row in enumerate(onsets):
        label = "" if k else "Onset of a timing fault"
        layers.append(Rule("y", row["onset"], label=label, colour="black"))
    if sealed:
        layers.append(Rule("y", sealed[-1].end_ns, label="Corrected before this", dash="dot"))
    note = f"Stacks of {describe_duration(step_ns / SECOND)}, as recorded. "
    note += "A clock error moves both sides the same way."
    time = Axis("Time", "UTC", time=True, reverse=True)
    return Figure(f"Correlogram of {view.name}", LAG, time, layers, note=note)


def _step_ns(length_ns: int, finest_ns: int) -> int:
    """The time that a row stacks. Single hours are noisy, so they give way once there are many."""
    steps = [finest_ns] if length_ns <= _FEW_ROWS * finest_ns else []
    steps += [hours * HOUR for hours in (3, 6, 12) if hours * HOUR % finest_ns == 0]
    days_ns = -(-length_ns // (_MAX_ROWS * DAY)) * DAY
    return next((step for step in steps if length_ns <= _MAX_ROWS * step), days_ns)


def _current(project: Project, chosen: Chosen) -> Figure:
    view, length_s = View(project, chosen), int(chosen["current_s"])
    stacks, ids, end_ns = view.stacks, view.pair.ids, view.stacks.through_ns or 0
    slots = stacks.pieces("slot", end_ns - length_s * SECOND, end_ns, ids)
    recent, reference = (
        combine([stacks.empty, *(slot.sums for slot in slots)]),
        stacks.reference(ids),
    )
    last = f"last {describe_duration(length_s)}"
    if not (view.holds(recent) and view.holds(reference)):
        lacking = f"data in the {last}" if view.holds(reference) else "reference yet"
        raise NotEnoughDataError(f"{view.name} has no {lacking}")
    old, new = view.traces(np.array([sums.mean()[0, view.column] for sums in (reference, recent)]))
    first, final = view.window_s
    layers = [
        Shade("x", -final, -first),
        Shade("x", first, final),
        Line(view.lag_s, old, label="Reference", colour="black", width=1.2),
        Line(view.lag_s, new, label=f"The {last}, as recorded", colour="orange"),
    ]
    note = (
        f"They correlate at {np.corrcoef(old, new)[0, 1]:.2f}. The tint marks the signal windows."
    )
    return Figure(
        f"Current against reference, {view.name}",
        LAG,
        Axis("Amplitude", "of the peak"),
        layers,
        note=note,
    )


def _kept_lengths(project: Project, chosen: Chosen) -> dict[str, str]:
    shortest_s, kept_s = (
        stacks_of(project, chosen).profile.slot_s,
        project.settings.retention.slot_days * 86400,
    )
    return lengths(min(max(s, shortest_s), kept_s) for s in project.settings.stacks.rolling_s)


VIEW = (*PAIR, COMPONENT, BAND)
PLOTS = (
    Plot("correlogram", "A pair's correlations over time.", correlogram, [*VIEW, START, END]),
    Plot(
        "current",
        "A pair's current stack against its reference.",
        _current,
        [*VIEW, Parameter("current_s", "Current", _kept_lengths)],
    ),
)
