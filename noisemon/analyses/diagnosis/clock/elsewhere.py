"""Alerts of other rules that report the same fault as an incident, so that it gets no second one.

The record stamps show a time-zone offset, and the horizontals show oblique axes, before the
verticals' correlations do. The incident still corrects the stacks, or keeps its hours out of them.
"""

import math

from noisemon.alerts.lifecycle import ALERT_LOG, LoggedAlert
from noisemon.analyses.diagnosis.clock.cases import Case
from noisemon.analyses.diagnosis.clock.tables import RULE
from noisemon.science import orientation
from noisemon.science.diagnosis.causes import Cause
from noisemon.store.conditions import col
from noisemon.store.project import Project

_SAME_OFFSET_SHARE = 0.05
"""An error this near to the stamps' step is that step. Half an hour leaves a minute and a half for
a drift since, and the next offset of a time zone is further away up to ten hours."""


def alert_elsewhere(project: Project, case: Case) -> LoggedAlert | None:
    """Another rule's alert about this fault, if one was firing when the incident was noticed.

    It still counts once it has cleared, since each rule sees a repair in its own time.
    """
    noticed_ns = case.incident.noticed_ns
    alerts = project.table(ALERT_LOG).where(
        col("rule").differs_from(RULE),
        col("raised") < noticed_ns,
        col("cleared").equals(None) | (col("cleared") >= noticed_ns),
        station=case.station,
    )
    return next((alert for alert in alerts.order_by("id").rows() if _covers(alert, case)), None)


def _covers(alert: LoggedAlert, case: Case) -> bool:
    is_of_stamps = alert.kind == "timestamp"
    is_of_axes = alert.evidence.get("cause") == orientation.Cause.LEANING
    if case.cause is Cause.UNEXPLAINED:
        return is_of_stamps or is_of_axes
    if case.cause is Cause.CLOCK and is_of_stamps and alert.value is not None:
        return math.isclose(case.segment.value, alert.value, rel_tol=_SAME_OFFSET_SHARE)
    return case.cause is Cause.OBLIQUE and is_of_axes
