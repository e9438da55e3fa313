"""The figures that bear on an alert."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from noisemon.alerts.history import raised_alerts
from noisemon.alerts.lifecycle import stations_of
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import DAY, iso
from noisemon.views.figure import Figure, Rule
from noisemon.views.plot import Chosen, CompositePlot, Parameter, Plot

_PLOTS_OF = {
    "clock_error": ("clock", "correlogram"),
    "timestamp": ("clock", "availability"),
    "polarity": ("correlogram", "current"),
    "orientation": ("orientation",),
    "noise_level": ("spectrogram", "density"),
    "onl_change": ("onl", "correlogram"),
    "velocity_change": ("dvv", "correlogram"),
    "dead_channel": ("spectrogram", "availability"),
    "no_data": ("availability",),
    "latency": ("availability",),
    "metadata": ("density",),
}
_AROUND_NS = 10 * DAY


def alert_of(project: Project, chosen: Chosen) -> Row:
    """The alert that `ALERT` names; by default the newest."""
    if not (text := chosen["id"]):
        if not (newest := raised_alerts(project, newest=1)):
            raise NotEnoughDataError("no alert has been raised")
        return newest[0]
    if not (found := raised_alerts(project, col("id").equals(text))):
        raise InputError(f"there is no alert {text!r}")
    return found[0]


def _evidence(plots: Mapping[str, Plot], project: Project, chosen: Chosen) -> list[Figure]:
    alert, figures = alert_of(project, chosen), []
    if not (stations := stations_of(alert)):
        raise NotEnoughDataError("this alert is about no station, so it has no figure")
    given = {"station": stations[0], "start": iso(alert["onset"] - _AROUND_NS)}
    if alert["cleared"]:
        given["end"] = iso(alert["cleared"] + _AROUND_NS)
    evidence = alert["evidence"] or {}
    given["channel"] = evidence.get("channel") or next(iter(evidence.get("channels") or ()), "")
    shared = ("stations",) if len(stations) > 1 and not alert["cleared"] else ()
    for kind in (*_PLOTS_OF.get(alert["kind"], ()), *shared):
        if kind not in plots:
            continue
        with suppress(NotEnoughDataError, InputError):
            figures += [_marked(each, alert) for each in plots[kind].figures(project, given)]
    if not figures:
        raise NotEnoughDataError(f"no data of {stations[0]} are stored for that time")
    return figures


def _marked(figure: Figure, alert: Row) -> Figure:
    if not figure.x.time:
        return figure
    onset = Rule("x", alert["onset"], label="Onset", colour="black", dash="dot")
    return replace(figure, layers=[*figure.layers, onset])


ALERT = Parameter("id", "Alert", menu=False)
PLOTS = (CompositePlot("alert", "The figures that bear on an alert.", _evidence, [ALERT]),)
