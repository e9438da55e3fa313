"""How a pair's stack has converged as it grew (Chen, chapter 4)."""

import numpy as np

from noisemon.analyses.convergence.pair_plots import VIEW, View
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.convergence import Convergence, convergence
from noisemon.science.stack import Sums
from noisemon.store.project import Project
from noisemon.times import describe_duration
from noisemon.views.figure import Axis, Figure, Layer, Line, Points, Rule
from noisemon.views.plot import Chosen, Plot

_STACKED = Axis("Time stacked", "days", log=True)
_BY_SLOT_DAYS = 7


def _growth(project: Project, view: View) -> tuple[Array, Convergence]:
    """The days stacked, and the figures of the stack as it was then, along the first axis."""
    stacks, ids = view.stacks, view.pair.ids
    parts = [month.sums for month in stacks.pieces("month", pair_ids=ids)]
    for day in stacks.pieces("day", pair_ids=ids):
        if not view.holds(day.sums):
            continue
        if (
            stacks.age_of(day.start_ns)
            or len(parts) * stacks.profile.slot_s > _BY_SLOT_DAYS * 86400
        ):
            parts.append(day.sums)
        else:
            slots = stacks.pieces("slot", day.start_ns, day.end_ns, ids)
            parts += [stacks.adjusted(s.sums, stacks.adjustments(s.start_ns)).read() for s in slots]
    parts = [part for part in parts if view.holds(part)]
    if sum(part.slots[0, view.column] for part in parts) < 2:
        raise NotEnoughDataError(f"{view.name} needs at least two slots")
    columns = zip(*(part.parts[1:] for part in parts), strict=True)
    running = (np.cumsum(np.concatenate(c)[:, [view.column]], axis=0, dtype=float) for c in columns)
    sums = Sums(np.arange(len(parts)), *running)
    distance_km = np.repeat(view.pair.distance_km, len(sums))
    found = convergence(sums, distance_km, stacks.lag_windows, project.settings.stacks.target_snr)
    return sums.seconds[:, 0] / 86400, found


def _snr(project: Project, chosen: Chosen) -> Figure:
    view, target = View(project, chosen), project.settings.stacks.target_snr
    days, found = _growth(project, view)
    snr, classical = found.onl_snr[:, 0, view.band], found.snr[:, 0, view.band]
    if not np.isfinite(snr[-1]):
        raise NotEnoughDataError("the surface wave of this pair is beyond max_lag_s")
    layers: list[Layer] = [
        Line(days, snr, label="From ONL", width=2),
        Line(days, classical, label="Peak over trailing noise", colour="sky", width=1.2),
        Rule("y", target, label="Target"),
    ]
    needed_s = found.needed_s[-1, 0, view.band]
    note = "No signal stands above the noise yet, so there is no forecast."
    if np.isfinite(needed_s):
        ahead = np.geomspace(days[-1], days[-1] + (needed_s / 86400 or days[-1]), 30)
        forecast = np.sqrt(1 + (snr[-1] ** 2 - 1) * ahead / days[-1])
        layers.append(Line(ahead, forecast, label="Forecast", colour="orange", dash="dot", width=2))
        more = f"needs about {describe_duration(needed_s)} more" if needed_s else "is met"
        note = f"The target of {target:g} {more}."
    layers.append(Points(days[-1:], snr[-1:], colour="blue"))
    return Figure(
        f"SNR of {view.name}", _STACKED, Axis("SNR", "ratio", log=True), layers, note=note
    )


def _onl(project: Project, chosen: Chosen) -> Figure:
    view = View(project, chosen)
    days, found = _growth(project, view)
    coda_back, back, forth, coda_forth = found.levels.onl[:, 0, view.band].T
    layers = [
        Line(days, forth, label="Signal, lag > 0", colour="blue"),
        Line(days, back, label="lag < 0", colour="orange"),
        Line(days, coda_forth, label="Coda, lag > 0", colour="blue", dash="dot"),
        Line(days, coda_back, label="lag < 0", colour="orange", dash="dot"),
    ]
    top = np.nan_to_num(found.levels.onl[:, 0, view.band]).max()
    level = Axis("ONL", "amplitude·√s", limits=(0, 1.15 * top or 1))
    note = "A stack's noise is ONL over the root of its length. Steady noise gives a level line."
    return Figure(f"ONL of {view.name}", _STACKED, level, layers, note=note)


PLOTS = (
    Plot("convergence", "A pair's SNR as its stack grew, with the forecast.", _snr, VIEW),
    Plot("onl", "A pair's ONL as its stack grew.", _onl, VIEW),
)
