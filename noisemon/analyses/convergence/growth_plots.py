"""Plots of how a pair's SNR and original noise level (ONL) went as its stack grew."""

import numpy as np

from noisemon.analyses.convergence.growth import Growth, growth_of
from noisemon.analyses.convergence.pair_view import VIEW_PARAMETERS, PairView
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from noisemon.times import DAY_S, describe_duration
from noisemon.views.figure import Axis, Figure, Layer, Line, Points, Rule
from noisemon.views.plot import Chosen, Plot

FORECAST_POINTS = 30
"""Enough for the forecast to look like a smooth curve."""

ONL_HEADROOM = 1.15
"""The axis ends at this many times the highest ONL, so that no line runs along its top."""

_TIME_STACKED = Axis("Time stacked", "days", log=True)


def _draw_snr(project: Project, chosen: Chosen) -> Figure:
    view = PairView(project, chosen)
    target_snr = project.settings.stacks.target_snr
    growth = growth_of(view, target_snr)
    if not np.isfinite(growth.onl_snr[-1]):
        raise NotEnoughDataError("the surface wave of this pair is beyond max_lag_s")
    days = growth.stacked_days
    layers: list[Layer] = [
        Line(days, growth.onl_snr, label="From ONL", width=2),
        Line(days, growth.snr, label="Peak over trailing noise", colour="sky", width=1.2),
        Rule("y", target_snr, label="Target"),
    ]
    needed_s = growth.needed_s[-1]
    if np.isfinite(needed_s):
        layers.append(forecast_line(growth))
    layers.append(Points(days[-1:], growth.onl_snr[-1:], colour="blue"))
    ratio = Axis("SNR", "ratio", log=True)
    note = _forecast_note(target_snr, needed_s)
    return Figure(f"SNR of {view.name}", _TIME_STACKED, ratio, layers, note=note)


def forecast_line(growth: Growth) -> Line:
    """The SNR to come, until it meets the target or, if it has, until the stack has doubled.

    Noise alone gives an SNR of 1, and the signal's share of the power grows with the time stacked:
    SNR(T)^2 = 1 + (SNR(T0)^2 - 1) T / T0.
    """
    present_days = growth.stacked_days[-1]
    needed_days = growth.needed_s[-1] / DAY_S
    further_days = needed_days if needed_days else present_days
    days = np.geomspace(present_days, present_days + further_days, FORECAST_POINTS)
    signal_power = growth.onl_snr[-1] ** 2 - 1
    snr = np.sqrt(1 + signal_power * days / present_days)
    return Line(days, snr, label="Forecast", colour="orange", dash="dot", width=2)


def _forecast_note(target_snr: float, needed_s: float) -> str:
    if not np.isfinite(needed_s):
        return "No signal stands above the noise yet, so there is no forecast."
    if needed_s == 0:
        return f"The target of {target_snr:g} is met."
    return f"The target of {target_snr:g} needs about {describe_duration(needed_s)} more."


def _draw_onl(project: Project, chosen: Chosen) -> Figure:
    view = PairView(project, chosen)
    growth = growth_of(view, project.settings.stacks.target_snr)
    days = growth.stacked_days
    acausal_coda, acausal_signal, causal_signal, causal_coda = growth.onl.T
    layers = [
        Line(days, causal_signal, label="Signal, lag > 0", colour="blue"),
        Line(days, acausal_signal, label="lag < 0", colour="orange"),
        Line(days, causal_coda, label="Coda, lag > 0", colour="blue", dash="dot"),
        Line(days, acausal_coda, label="lag < 0", colour="orange", dash="dot"),
    ]
    highest = np.nan_to_num(growth.onl).max()
    top = ONL_HEADROOM * highest if highest else 1
    level = Axis("ONL", "amplitude·√s", limits=(0, top))
    note = "A stack's noise is ONL over the root of its length. Steady noise gives a level line."
    return Figure(f"ONL of {view.name}", _TIME_STACKED, level, layers, note=note)


SNR_PLOT = Plot(
    "convergence", "A pair's SNR as its stack grew, with the forecast.", _draw_snr, VIEW_PARAMETERS
)
ONL_PLOT = Plot("onl", "A pair's ONL as its stack grew.", _draw_onl, VIEW_PARAMETERS)
