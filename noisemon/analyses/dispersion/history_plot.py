"""How one pair's curves settled as its stack grew."""

import numpy as np

from noisemon.analyses.dispersion.parameters import PAIR_MENUS, of_pair, stations_of
from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.replay import GrowingCurves, earlier_curves
from noisemon.analyses.dispersion.tables import HISTORY, CurveStage
from noisemon.errors import NotEnoughDataError
from noisemon.science.dispersion.curve import Curve
from noisemon.store.project import Project
from noisemon.times import describe_duration
from noisemon.views.figure import PERIOD, Axis, Figure, Line
from noisemon.views.parameters import pair_of
from noisemon.views.plot import Chosen, Plot

MAX_STAGES = 8
"""Only the newest are drawn, since more lines could not be told apart."""

MIN_STORED_STAGES = 3
"""Fewer show no trend, so earlier stacks are then measured for the plot."""

NEWEST_WIDTH_PX = 2.4
EARLIER_WIDTH_PX = 1.2


def _draw_history(project: Project, chosen: Chosen) -> Figure:
    stored = map(_curves_of, of_pair(project, HISTORY, chosen).order_by("stage").rows())
    stages = [curves for curves in stored if _has_points(curves)][-MAX_STAGES:]
    if not stages:
        raise NotEnoughDataError("no point of this curve has been accepted yet")
    *earlier, newest = stages
    if len(stages) < MIN_STORED_STAGES:
        earlier = _replayed(project, chosen, newest)
    lines = [_line(curves, EARLIER_WIDTH_PX) for curves in earlier]
    lines.append(_line(newest, NEWEST_WIDTH_PX))
    station_a, station_b = stations_of(chosen)
    title = f"Convergence: {station_a} to {station_b}"
    note = "Phase above and group below, by the time stacked."
    return Figure(title, PERIOD, Axis("Velocity", "km/s"), lines, note=note)


def _curves_of(stage: CurveStage) -> GrowingCurves:
    return GrowingCurves(
        stacked_s=stage.stacked_s,
        period_s=np.array(stage.period_s),
        group_km_s=np.array(stage.group_km_s, float),
        phase_km_s=np.array(stage.phase_km_s, float),
    )


def _has_points(curves: GrowingCurves) -> bool:
    return bool(np.isfinite([curves.group_km_s, curves.phase_km_s]).any())


def _replayed(project: Project, chosen: Chosen, newest: GrowingCurves) -> list[GrowingCurves]:
    """The newest phase velocities fix the cycles of the earlier ones."""
    plan = Plan.of(project, chosen["profile"])
    known = np.isfinite(newest.phase_km_s)
    reference = None
    if known.any():
        no_sigma = np.full(known.sum(), np.nan)
        reference = Curve(newest.period_s[known], newest.phase_km_s[known], no_sigma)
    component = plan.components_of(chosen["wave"])[0]
    replayed = earlier_curves(plan, pair_of(project, chosen), component, reference)
    return [curves for curves in replayed if _has_points(curves)]


def _line(curves: GrowingCurves, width_px: float) -> Line:
    """Phase and group are one line with a gap, so that they share a colour and a label."""
    gap = [np.nan]
    period_s = np.concatenate([curves.period_s, gap, curves.period_s])
    velocity_km_s = np.concatenate([curves.phase_km_s, gap, curves.group_km_s])
    return Line(period_s, velocity_km_s, label=describe_duration(curves.stacked_s), width=width_px)


HISTORY_PLOT = Plot(
    "dispersion-history", "A pair's curves as its stack grew.", _draw_history, PAIR_MENUS
)
