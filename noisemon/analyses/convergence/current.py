"""A pair's newest stack, as it was recorded, against its reference."""

import numpy as np

from noisemon.analyses.convergence.pair_view import VIEW_PARAMETERS, PairView
from noisemon.errors import NotEnoughDataError
from noisemon.science.stack import Sums, combine
from noisemon.store.project import Project
from noisemon.times import DAY_S, SECOND, describe_duration
from noisemon.views.figure import LAG, Axis, Figure, Line, Shade
from noisemon.views.parameters import lengths, stacks_of
from noisemon.views.plot import Chosen, Parameter, Plot


def _draw(project: Project, chosen: Chosen) -> Figure:
    view = PairView(project, chosen)
    length_s = int(chosen["current_s"])
    period = f"last {describe_duration(length_s)}"
    current = _uncorrected_stack(view, length_s)
    reference = view.stacks.reference(view.pair.ids)
    if not view.has_data(reference):
        raise NotEnoughDataError(f"{view.name} has no reference yet")
    if not view.has_data(current):
        raise NotEnoughDataError(f"{view.name} has no data in the {period}")

    both = np.array([sums.mean()[0, view.column] for sums in (reference, current)])
    reference_trace, current_trace = view.for_display(both)
    layers = [
        Shade("x", -view.signal_end_s, -view.signal_start_s),
        Shade("x", view.signal_start_s, view.signal_end_s),
        Line(view.lag_s, reference_trace, label="Reference", colour="black", width=1.2),
        Line(view.lag_s, current_trace, label=f"The {period}, as recorded", colour="orange"),
    ]
    coefficient = np.corrcoef(reference_trace, current_trace)[0, 1]
    note = f"They correlate at {coefficient:.2f}. The tint marks the signal windows."
    amplitude = Axis("Amplitude", "of the peak")
    return Figure(f"Current against reference, {view.name}", LAG, amplitude, layers, note=note)


def _uncorrected_stack(view: PairView, length_s: int) -> Sums:
    """The sum of the newest slots. The store's rolling stacks are corrected, and hide a fault."""
    end_ns = view.stacks.through_ns or 0
    slots = view.stacks.pieces("slot", end_ns - length_s * SECOND, end_ns, view.pair.ids)
    return combine([view.stacks.empty, *(slot.sums for slot in slots)])


def _length_options(project: Project, chosen: Chosen) -> dict[str, str]:
    """The rolling stacks' lengths, but at least a slot, and no longer than slots are kept."""
    slot_s = stacks_of(project, chosen).profile.slot_s
    kept_s = project.settings.retention.slot_days * DAY_S
    rolling_s = project.settings.stacks.rolling_s
    return lengths(min(max(length_s, slot_s), kept_s) for length_s in rolling_s)


CURRENT_PLOT = Plot(
    "current",
    "A pair's current stack against its reference.",
    _draw,
    [*VIEW_PARAMETERS, Parameter("current_s", "Current", _length_options)],
)
