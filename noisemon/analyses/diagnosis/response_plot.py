"""The plot of a station's gain and phase by period. It is computed when it is asked for."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.response import Gains, StationPhases, station_gains, station_phases
from noisemon.science.diagnosis.self_calibration import Lack
from noisemon.store.project import Project
from noisemon.times import iso
from noisemon.views.figure import PERIOD, Axis, Figure, Layer, Line, Points, Rule
from noisemon.views.parameters import STATION
from noisemon.views.plot import Chosen, Plot
from noisemon.views.series import MARKER_SIZE, SHOWN_SIGMAS

_LEAST_REACH_DB = 6.0
_LEAST_REACH_DEG = 30.0
"""The axes reach at least this far from zero, so that a healthy station's scatter looks small."""

_MARGIN = 1.1
"""The axes reach this factor beyond the longest error bar."""

_BARS = f"Bars are ± {SHOWN_SIGMAS} sigma."

_NO_GAIN = "it needs the noise levels of the last day, and those of two neighbours"


def draw_response(project: Project, chosen: Chosen) -> list[Figure]:
    """The gain and the phase of the last day that the clock job has seen."""
    code = chosen["station"]
    watch = Watch(project, read_only=True)
    if code not in watch.codes or not len(watch.layout.pairs_of(watch.codes.index(code))):
        raise NotEnoughDataError(f"{code} has no pair within the lag range")
    station = watch.codes.index(code)
    gains = station_gains(watch.history, station)
    solved = station_phases(watch.history, station)
    if np.isnan(gains.gain_db).all() and np.isnan(solved.phases.phase_deg).all():
        raise NotEnoughDataError(f"no response of {code}: {solved.phases.lack[0]}")
    band_s = watch.layout.lag_windows.bands_s[0]
    periods = Axis(PERIOD.label, PERIOD.unit, log=True, limits=band_s)
    return [_gain_figure(code, gains, periods, watch.end_ns), _phase_figure(code, solved, periods)]


def _gain_figure(code: str, gains: Gains, periods: Axis, end_ns: int) -> Figure:
    note = f"Its noise level against its neighbours' in the day to {iso(end_ns)}, less the usual. "
    note += f"A wrong gain is flat, and local noise shows too. {_BARS}"
    if np.isnan(gains.gain_db).all():
        note = f"No gain: {_NO_GAIN}."
    limits = _limits(gains.gain_db, gains.sigma_db, _LEAST_REACH_DB)
    axis = Axis("Gain", "dB", limits=limits)
    return Figure(f"Gain of {code}", periods, axis, _layers(*gains), note=note)


def _phase_figure(code: str, solved: StationPhases, periods: Axis) -> Figure:
    period_s, phase_deg, sigma_deg, lack = solved.phases
    anchors = "the trusted neighbours" if solved.is_against_trusted else "most neighbours"
    note = f"The last day against the references, with {anchors} at zero. "
    note += f"Known clock errors and reversals are taken out. {_BARS}"
    note += _gaps(period_s, lack.tolist())
    is_known = np.isfinite(phase_deg)
    # A curve that passes half a turn is drawn on, and does not jump to the other edge.
    phase_deg = phase_deg.copy()
    phase_deg[is_known] = np.degrees(np.unwrap(np.radians(phase_deg[is_known])))
    axis = Axis("Phase", "°", limits=_limits(phase_deg, sigma_deg, _LEAST_REACH_DEG))
    layers = _layers(period_s, phase_deg, sigma_deg)
    return Figure(f"Phase of {code}", periods, axis, layers, note=note)


def _gaps(period_s: Array, lacks: Sequence[Lack | None]) -> str:
    """A sentence for each reason why some bands have no phase."""
    sentences = ""
    for lack in Lack:
        periods_s = period_s[[each is lack for each in lacks]]
        if len(periods_s) == len(lacks):
            sentences += f" No phase: {lack}."
        elif len(periods_s):
            listed = ", ".join(f"{each:.3g}" for each in periods_s)
            sentences += f" None at {listed} s: {lack}."
    return sentences


def _limits(values: Array, sigmas: Array, least: float) -> tuple[float, float]:
    reach = SHOWN_SIGMAS * sigmas
    lowest = np.fmin.reduce(_MARGIN * (values - reach), initial=-least)
    highest = np.fmax.reduce(_MARGIN * (values + reach), initial=least)
    return float(lowest), float(highest)


def _layers(period_s: Array, values: Array, sigmas: Array) -> list[Layer]:
    bars = SHOWN_SIGMAS * sigmas
    return [
        Rule("y", 0, colour="grey"),
        Line(period_s, values, colour="blue"),
        Points(period_s, values, y_error=bars, colour="blue", size=MARKER_SIZE),
    ]


RESPONSE_PLOT = Plot(
    "response", "A station's gain and phase by period, over the last day.", draw_response, [STATION]
)
