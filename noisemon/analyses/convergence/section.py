"""The record section: the total stacks of the whole network, against distance."""

import numpy as np

from noisemon.analyses.convergence.pair_view import in_band
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.lag_windows import LagWindows
from noisemon.store.project import Project
from noisemon.views.figure import Axis, Figure, Line, Wiggles
from noisemon.views.parameters import BAND, COMPONENT, PROFILE, band_of, stacks_of
from noisemon.views.plot import Chosen, Plot

DISTANCE_STEPS = 30
"""About as many traces as can be told apart. Of more pairs, one is shown in each such step."""

MIN_RANGE_KM = 1e-3
"""Keeps the steps of distance from being zero where all the stations stand at one site."""

LAG_MARGIN = 1.1
"""The lags shown reach this many times the end of the furthest pair's signal window."""

GUIDE_MARGIN = 1.05
"""The lines of constant velocity reach this many times the greatest distance."""

HEIGHT_LIMITS_STEPS = (1.2, 2.5)
"""A trace's peak, in steps of distance. Lower ones are hard to read, and higher ones tangle."""


def _draw(project: Project, chosen: Chosen) -> Figure:
    stacks = stacks_of(project, chosen)
    band = band_of(project, chosen)
    column = stacks.components.index(chosen["component"])
    total = stacks.total()
    rows = np.flatnonzero(total.slots[:, column])
    if not len(rows):
        raise NotEnoughDataError("there are no stacks yet")
    longest_first = rows[np.argsort(-total.seconds[rows, column], kind="stable")]
    all_distances_km = stacks.pairs.of(total.pair_ids[longest_first]).distance_km
    step_km = max(all_distances_km.max(), MIN_RANGE_KM) / DISTANCE_STEPS
    shown = thinned(all_distances_km, step_km)
    distance_km = all_distances_km[shown]

    lag_windows = stacks.lag_windows
    traces = in_band(total.traces[longest_first[shown], column], lag_windows, band)
    _, signal_end_s = lag_windows.signal_window_s(distance_km, band)
    reach_s = min(LAG_MARGIN * signal_end_s.max(), lag_windows.lags_s[-1])
    is_near = np.abs(lag_windows.lags_s) <= reach_s
    height_km = step_km * _height_steps(len(shown))
    lag_s = lag_windows.lags_s[is_near]
    wiggles = Wiggles(lag_s, traces[:, is_near], distance_km, height_km, colour="black")
    return Figure(
        f"Record section, {chosen['component']}",
        Axis("Lag", "s", limits=(-reach_s, reach_s)),
        Axis("Distance", "km"),
        [wiggles, *_velocity_guides(lag_windows, GUIDE_MARGIN * distance_km.max())],
        note=f"Total stacks of {len(shown)} of {len(rows)} pairs, each scaled to its peak.",
    )


def thinned(distance_km: Array, step_km: float) -> Array:
    """The indices of the pairs to show: all of a few, or else the first in each step."""
    if len(distance_km) <= DISTANCE_STEPS:
        return np.arange(len(distance_km))
    _, firsts = np.unique(distance_km // step_km, return_index=True)
    return firsts


def _height_steps(trace_count: int) -> float:
    """Half the traces' mean spacing, within limits."""
    spacing_steps = DISTANCE_STEPS / trace_count
    return float(np.clip(spacing_steps / 2, *HEIGHT_LIMITS_STEPS))


def _velocity_guides(lag_windows: LagWindows, far_km: float) -> list[Line]:
    """A V for the slowest and for the fastest surface wave, with its tip at the origin."""
    guides = []
    for velocity_km_s in lag_windows.velocity_km_s:
        lag_s = np.array([-far_km, 0, far_km]) / velocity_km_s
        label = f"{velocity_km_s:g} km/s"
        guides.append(Line(lag_s, [far_km, 0, far_km], label=label, dash="dot", width=1.2))
    return guides


SECTION_PLOT = Plot(
    "section", "The total stacks against distance.", _draw, [PROFILE, COMPONENT, BAND]
)
