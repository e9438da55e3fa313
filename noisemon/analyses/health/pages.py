"""The alerts, the evidence for each, and the silences."""

import re
import time
from collections.abc import Iterable
from typing import Any

from noisemon.alerts.history import raised_alerts
from noisemon.analyses.health.evidence import ALERT, alert_of
from noisemon.store.conditions import col
from noisemon.store.operator import SILENCES
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import SECOND, describe_duration, iso
from noisemon.views.page import MAX_LISTED, Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.parameters import station_link
from noisemon.views.plot import Chosen

_SEVERITIES = ("critical", "warning", "notice")
_TIMES = ("onset", "raised", "cleared", "acknowledged", "start", "end")
_UNITS = {
    "s_per_day": "s/day",
    "km_s": "km/s",
    "s": "s",
    "db": "dB",
    "deg": "°",
    "km": "km",
    "hz": "Hz",
}

SEVERITY = Column("severity", "Severity", style="badge")
STATION = Column("station", "Station", link="station?station={station}")
KIND = Column("kind", "Kind", link="alert?id={id}")
MESSAGE = Column("message", "What was found", style="wrap")
ONSET, CLEARED = Column("onset", "Onset", "UTC"), Column("cleared", "Cleared", "UTC")
STATUS = Column("status", "Status", style="badge")


def _with_iso_times(row: Row) -> Row:
    return row | {name: iso(row[name]) for name in _TIMES if row.get(name) is not None}


def _listed(alert: Row) -> Row:
    states = {name: alert.get(name) for name in ("cleared", "silenced", "acknowledged")}
    status = next((name for name, holds in states.items() if holds), "firing")
    actions = ["acknowledge"] * (not states["acknowledged"]) + ["silence"] * (
        not states["silenced"]
    )
    shown = {"status": status, "actions": [] if states["cleared"] else actions, "evidence": None}
    return _with_iso_times(alert) | shown


def listed(alerts: Iterable[Row]) -> list[Row]:
    """Those that nobody has seen to come first, the gravest and newest at the top."""
    rows = sorted(map(_listed, alerts), key=lambda row: -row["id"])
    return sorted(
        rows,
        key=lambda r: (
            (2, 0) if r["cleared"] else (r["status"] != "firing", _SEVERITIES.index(r["severity"]))
        ),
    )


def firing(project: Project, _: Chosen) -> list[Row]:
    return listed(raised_alerts(project, col("cleared").equals(None)))


def _history(project: Project, _: Chosen) -> list[Row]:
    return listed(
        raised_alerts(project, col("cleared").is_known(), newest=MAX_LISTED + 1, by="cleared")
    )


def _silences(project: Project, _: Chosen) -> list[Row]:
    rows = SILENCES.get(project.operator.db, '"end" > max(start, ?) order by start', time.time_ns())
    return [_with_iso_times(row) | {"actions": ["lift"]} for row in rows]


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    alert = alert_of(project, chosen)
    shown, station = _listed(alert), alert["station"]
    delay = describe_duration((alert["raised"] - alert["onset"]) / SECOND)
    facts = [
        Fact("Station", station or "Network", link=station and station_link(station)),
        Fact("Onset", shown["onset"], "UTC"),
        Fact("Raised", shown["raised"], f"{delay} after the onset"),
        Fact("Cleared", shown["cleared"] or "Not yet", tone="" if shown["cleared"] else "bad"),
    ]
    if not shown.get("acknowledged"):
        return [*facts, Fact("Acknowledged", "Not yet")]
    said = ": ".join(filter(None, (shown["acknowledged_by"], shown["comment"])))
    return [*facts, Fact("Acknowledged", shown["acknowledged"], said)]


def _named(name: str, value: Any) -> Row:
    """A name's ending gives its unit."""
    if isinstance(value, int) and 10**17 < value < 2**62:
        name, value = name.removesuffix("_ns"), iso(value)
    if isinstance(value, list):
        value = ", ".join(f"{item:.4g}" if isinstance(item, float) else str(item) for item in value)
    ending = next((ending for ending in _UNITS if name.endswith(f"_{ending}")), None)
    label = name.removesuffix(f"_{ending}").replace("_", " ").capitalize()
    label = re.sub(r"(?i)\b(snr|onl)\b", lambda word: word[0].upper(), label)
    return {"name": f"{label} ({_UNITS[ending]})" if ending else label, "value": value}


def _evidence(project: Project, chosen: Chosen) -> list[Row]:
    rows = []
    for name, value in (alert_of(project, chosen)["evidence"] or {}).items():
        for part, each in value.items() if isinstance(value, dict) else [("", value)]:
            row = _named(name, each)
            rows.append(row | {"name": f"{row['name']}, {part}"} if part else row)
    return rows


FIRING = Listing(
    "Firing alerts",
    firing,
    [SEVERITY, STATION, KIND, MESSAGE, ONSET, STATUS],
    empty="No alert is firing.",
)
_HISTORY = Listing(
    "Cleared alerts",
    _history,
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
)
_SILENCES = Listing(
    "Silences",
    _silences,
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
)
_ONE = (
    Facts(_facts, parameters=[ALERT]),
    Listing(
        "Finding",
        lambda project, chosen: [_listed(alert_of(project, chosen))],
        [SEVERITY, Column("kind", "Kind"), MESSAGE, STATUS],
        parameters=[ALERT],
    ),
    Chart("alert", width=8),
    Listing(
        "Evidence",
        _evidence,
        [Column("name", "Quantity"), Column("value", "Value", style="wrap")],
        parameters=[ALERT],
        width=4,
        empty="The finding says it all.",
        page_rows=25,
    ),
)
PAGES = (
    Page(
        "alerts",
        "Alerts",
        "What is firing, what has cleared, and what is silenced.",
        [FIRING, _HISTORY, _SILENCES],
        group="Monitor",
    ),
    Page("alert", "Alert", "What was found, and the evidence for it.", _ONE, group=None),
)
