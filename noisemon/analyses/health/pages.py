"""The page of all alerts and silences, and the page of one alert with its evidence."""

import time

from noisemon.alerts.history import Alert, raised_alerts
from noisemon.analyses.health.evidence import ALERT, chosen_alert
from noisemon.analyses.health.listing import (
    CLEARED,
    FIRING,
    KIND,
    MESSAGE,
    ONSET,
    SEVERITY,
    STATION,
    STATUS,
    listed,
)
from noisemon.analyses.health.quantities import quantities
from noisemon.store.conditions import col
from noisemon.store.operator import SILENCES
from noisemon.store.project import Project
from noisemon.store.query import Shown, shown
from noisemon.times import SECOND, describe_duration, iso
from noisemon.views.page import MAX_LISTED, Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.parameters import station_link
from noisemon.views.plot import Chosen


def _cleared_rows(project: Project, _: Chosen) -> list[Shown]:
    # One row more than a listing sends lets it say that there are more.
    most = MAX_LISTED + 1
    return listed(raised_alerts(project, col("cleared").is_known(), newest=most, by="cleared"))


def _silence_rows(project: Project, _: Chosen) -> list[Shown]:
    """The silences that are in force or still to come."""
    not_over = col("end") > time.time_ns()
    # A silence that was lifted before it began ends at its start.
    not_called_off = col("end") > col("start")
    silences = project.table(SILENCES).where(not_over, not_called_off).order_by("start", "id")
    return [row | {"actions": ["lift"]} for row in shown(SILENCES, silences.rows())]


ALERTS_PAGE = Page(
    "alerts",
    "Alerts",
    "What is firing, what has cleared, and what is silenced.",
    [
        FIRING,
        Listing(
            "Cleared alerts",
            _cleared_rows,
            [
                SEVERITY,
                STATION,
                KIND,
                MESSAGE,
                ONSET,
                CLEARED,
                Column("acknowledged_by", "Acknowledged by"),
            ],
            empty="No alert has cleared.",
        ),
        Listing(
            "Silences",
            _silence_rows,
            [
                Column("station", "Stations"),
                Column("kind", "Kinds"),
                Column("start", "From", "UTC"),
                Column("end", "Until", "UTC"),
                Column("by", "By"),
                Column("comment", "Comment", style="wrap"),
            ],
            empty="Nothing is silenced. A silence holds back the delivery of alerts.",
            action="silence",
        ),
    ],
    group="Monitor",
)


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    alert = chosen_alert(project, chosen)
    delay = describe_duration((alert.raised - alert.onset) / SECOND)
    return [
        _station_fact(alert),
        Fact("Onset", iso(alert.onset), "UTC"),
        Fact("Raised", iso(alert.raised), f"{delay} after the onset"),
        _cleared_fact(alert),
        _acknowledged_fact(alert),
    ]


def _station_fact(alert: Alert) -> Fact:
    if not alert.station:
        return Fact("Station", "Network")
    return Fact("Station", alert.station, link=station_link(alert.station))


def _cleared_fact(alert: Alert) -> Fact:
    if alert.cleared is None:
        return Fact("Cleared", "Not yet", tone="bad")
    return Fact("Cleared", iso(alert.cleared))


def _acknowledged_fact(alert: Alert) -> Fact:
    if alert.acknowledged is None:
        return Fact("Acknowledged", "Not yet")
    note = ": ".join(part for part in (alert.acknowledged_by, alert.comment) if part)
    return Fact("Acknowledged", iso(alert.acknowledged), note)


def _finding_rows(project: Project, chosen: Chosen) -> list[Shown]:
    return listed([chosen_alert(project, chosen)])


def _evidence_rows(project: Project, chosen: Chosen) -> list[Shown]:
    evidence = chosen_alert(project, chosen).evidence or {}
    return [quantity._asdict() for quantity in quantities(evidence)]


ALERT_PAGE = Page(
    "alert",
    "Alert",
    "What was found, and the evidence for it.",
    [
        Facts(_facts, parameters=[ALERT]),
        Listing(
            "Finding",
            _finding_rows,
            [SEVERITY, Column("kind", "Kind"), MESSAGE, STATUS],
            parameters=[ALERT],
        ),
        Chart("alert", width=8),
        Listing(
            "Evidence",
            _evidence_rows,
            [Column("name", "Quantity"), Column("value", "Value", style="wrap")],
            parameters=[ALERT],
            width=4,
            empty="The finding says it all.",
            page_rows=25,
        ),
    ],
    group=None,
)
