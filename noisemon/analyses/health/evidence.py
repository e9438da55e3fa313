"""The figures that bear on an alert: other analyses' plots, for its station and its time."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from noisemon.alerts.history import Alert, raised_alerts
from noisemon.alerts.lifecycle import stations_of
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY, iso
from noisemon.views.figure import Figure, Rule
from noisemon.views.plot import Chosen, CompositePlot, Parameter, Plot

_PLOTS_BY_KIND = {
    "clock_error": ("clock", "correlogram"),
    "timestamp": ("clock", "availability"),
    "polarity": ("correlogram", "current"),
    "orientation": ("orientation",),
    "response_change": ("spectrogram", "correlogram"),
    "position": ("correlogram", "current"),
    "unexplained_change": ("correlogram", "current", "spectrogram"),
    "noise_level": ("spectrogram", "density"),
    "onl_change": ("onl", "correlogram"),
    "velocity_change": ("dvv", "correlogram"),
    "dead_channel": ("spectrogram", "availability"),
    "no_data": ("availability",),
    "latency": ("availability",),
    "metadata": ("density",),
}
"""For each kind of alert, the names of the plots that show its cause."""

_MARGIN_NS = 10 * DAY
"""The figures reach this far to either side of the alert, to show what is usual at the station."""

ALERT = Parameter("id", "Alert", menu=False)


def chosen_alert(project: Project, chosen: Chosen) -> Alert:
    """The alert that the parameter `ALERT` names; by default the newest."""
    alert_id = chosen[ALERT.name]
    if alert_id:
        found = raised_alerts(project, col("id").equals(alert_id))
        if not found:
            raise InputError(f"there is no alert {alert_id!r}")
    else:
        found = raised_alerts(project, newest=1)
        if not found:
            raise NotEnoughDataError("no alert has been raised")
    return found[0]


def _draw(plots: Mapping[str, Plot], project: Project, chosen: Chosen) -> list[Figure]:
    """Of stations that share an alert, the first is shown."""
    alert = chosen_alert(project, chosen)
    stations = stations_of(alert)
    if not stations:
        raise NotEnoughDataError("this alert is about no station, so it has no figure")
    given = _plot_parameters(alert, stations[0])
    figures: list[Figure] = []
    for name in _plot_names(alert):
        if name in plots:
            # A plot that has nothing of this station or channel is left out.
            with suppress(NotEnoughDataError, InputError):
                figures += plots[name].figures(project, given)
    if not figures:
        raise NotEnoughDataError(f"no data of {stations[0]} are stored for that time")
    return [_with_onset(figure, alert.onset) for figure in figures]


def _plot_names(alert: Alert) -> list[str]:
    names = list(_PLOTS_BY_KIND.get(alert.kind, ()))
    # The map shows the stations' present states, which say nothing of an alert that has cleared.
    if len(stations_of(alert)) > 1 and not alert.cleared:
        names.append("stations")
    return names


def _plot_parameters(alert: Alert, station: str) -> Chosen:
    given = {
        "station": station,
        "channel": _blamed_channel(alert),
        "start": iso(alert.onset - _MARGIN_NS),
    }
    if alert.cleared:
        given["end"] = iso(alert.cleared + _MARGIN_NS)
    return given


def _blamed_channel(alert: Alert) -> str:
    """The first that the evidence names. Without any it is empty, and the plot chooses."""
    evidence = alert.evidence or {}
    if evidence.get("channel"):
        return str(evidence["channel"])
    if evidence.get("channels"):
        return str(evidence["channels"][0])
    return ""


def _with_onset(figure: Figure, onset_ns: int) -> Figure:
    """The figure with a line at the onset, if its horizontal axis is one of time."""
    if not figure.x.time:
        return figure
    onset = Rule("x", onset_ns, label="Onset", colour="black", dash="dot")
    return replace(figure, layers=[*figure.layers, onset])


EVIDENCE_PLOT = CompositePlot("alert", "The figures that bear on an alert.", _draw, [ALERT])
