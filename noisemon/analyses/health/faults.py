"""The times that a station spent under an alert on its levels, which are not learnt as normal."""

from typing import NamedTuple

from noisemon.alerts.lifecycle import ALERT_LOG, LoggedAlert
from noisemon.store.conditions import col
from noisemon.store.operator import ACKNOWLEDGEMENTS
from noisemon.store.project import Project
from noisemon.times import DAY

NOISE_RULE = "noise_level"
ONL_RULE = "onl_change"
"""The two rules that learn what is normal, as the alert log names them."""


class FaultySpan(NamedTuple):
    """From an alert's onset until it cleared."""

    station: str
    start_ns: int
    end_ns: int


def alerts_since(project: Project, start_ns: int) -> list[LoggedAlert]:
    """The alerts of any rule that are open, or that cleared after that time."""
    reaching = col("cleared").equals(None) | (col("cleared") > start_ns)
    return project.table(ALERT_LOG).where(reaching).rows()


def faulty_spans(project: Project, start_ns: int, end_ns: int) -> list[FaultySpan]:
    """Those that reach past `start_ns`. The span of an open alert ends at `end_ns`.

    An alert that has been acknowledged and has lasted a whole baseline is accepted as normal.
    """
    alerts = [alert for alert in alerts_since(project, start_ns) if _is_about_levels(alert)]
    if not alerts:
        return []
    acknowledged = set(project.table(ACKNOWLEDGEMENTS).values("id"))
    baseline_start_ns = end_ns - project.settings.noise.baseline_days * DAY
    spans = []
    for alert in alerts:
        accepted = alert.id in acknowledged and alert.onset <= baseline_start_ns
        if alert.station and not accepted:
            spans.append(FaultySpan(alert.station, alert.onset, alert.cleared or end_ns))
    return spans


def is_response_change(alert: LoggedAlert) -> bool:
    """Whether it is a raised `response_change`, which takes the place of an alert on the levels."""
    return alert.kind == "response_change" and alert.raised is not None


def _is_about_levels(alert: LoggedAlert) -> bool:
    """If a wrong gain were learnt, its repair would be taken for a change of the noise."""
    return alert.rule in (NOISE_RULE, ONL_RULE) or is_response_change(alert)
