"""The tables that are put together on demand from what the daemons keep."""

import time
from collections.abc import Iterator
from typing import Any

from noisemon.alerts.lifecycle import ALERT_LOG, open_alerts
from noisemon.science.sensors import station_of
from noisemon.store.operator import ACKNOWLEDGEMENTS, SILENCES, is_silenced
from noisemon.store.project import Project
from noisemon.store.stacking import COVERAGE
from noisemon.store.streams import SERVERS, STREAMS
from noisemon.store.tables import Json, Row, Table, Time
from noisemon.times import DAY, SECOND


def _availability(project: Project) -> dict[str, float] | None:
    """The share of the last correlated day that each station could be used for."""
    stacks = project.stacks()
    if (now_ns := stacks.through_ns) is None or not COVERAGE.exists(stacks.db):
        return None
    start_ns = stacks.steps(now_ns - DAY)[0] - stacks.slot_ns
    sql = (
        "select station, sum(used_s) from coverage where start >= ? and start < ? group by station"
    )
    used = stacks.db.tuples(sql, start_ns, now_ns)
    return {station: used_s * SECOND / (now_ns - start_ns) for station, used_s in used}


def stations_of(alert: Row) -> list[str]:
    """Its own station, or all of those that share it."""
    shared = (alert["evidence"] or {}).get("stations")
    return [alert["station"]] if alert["station"] else shared if isinstance(shared, list) else []


def station_rows(project: Project) -> Iterator[Row]:
    availability, now_ns = _availability(project), time.time_ns()
    db, sql = project.streams.db, "select channel, newest from streams where newest order by newest"
    streams = db.tuples(sql) if STREAMS.exists(db) else []
    newest = {station_of(channel): time_ns for channel, time_ns in streams}
    firing: dict[str, list[Row]] = {}
    for alert in open_alerts(project):
        for station in stations_of(alert) if alert["raised"] is not None else ():
            firing.setdefault(station, []).append(alert)
    network_ns = clock.newest_ns if (clock := project.streams.clock) else None
    verdicts = project.results.db.recall("clock_verdicts", {})
    for station, (lat, lon) in project.metadata.sites().items():
        share = None if availability is None else availability.get(station, 0.0)
        alerts, verdict = firing.get(station, []), verdicts.get(station, {})
        state = "ok" if verdict.get("error_s") is not None else "learning"
        if share == 0 or (share is None and station not in newest):
            state = "no data"
        yield {
            "station": station,
            "lat": lat,
            "lon": lon,
            "state": "alert" if any(a["severity"] != "notice" for a in alerts) else state,
            "latency_s": (now_ns - newest[station]) / SECOND if station in newest else None,
            "behind_s": max(network_ns - newest[station], 0) / SECOND
            if network_ns and station in newest
            else None,
            "availability": share,
            "clock_error_s": verdict.get("error_s"),
            "clock_sigma_s": verdict.get("sigma_s"),
            "alerts": ", ".join(sorted({alert["kind"] for alert in alerts})) or None,
            "note": verdict.get("reason"),
        }


def alert_rows(project: Project, where: str = "1", *parameters: Any) -> Iterator[Row]:
    """Raised alerts, with what operators have said of them. Times are in nanoseconds."""
    alerts = ALERT_LOG.get(project.results.db, f"raised is not null and {where}", *parameters)
    first = min((alert["id"] for alert in alerts), default=0)
    acknowledged = {r["id"]: r for r in ACKNOWLEDGEMENTS.get(project.operator.db, "id >= ?", first)}
    silences = project.operator.silences(time.time_ns())
    for alert in alerts:
        silenced = alert["cleared"] is None and is_silenced(alert, silences)
        yield alert | acknowledged.get(alert["id"], {}) | {"silenced": silenced}


STATIONS = Table(
    "stations",
    "Each station's state: ok, learning, alert or no data.",
    {
        "station": str,
        "lat": float,
        "lon": float,
        "state": str,
        "latency_s": float,
        "behind_s": float,
        "availability": float,
        "clock_error_s": float,
        "clock_sigma_s": float,
        "alerts": str,
        "note": str,
    },
    key=("station",),
    compute=station_rows,
)
ALERTS = Table(
    "alerts",
    "Every alert that was ever raised.",
    {
        "id": int,
        "kind": str,
        "station": str,
        "severity": str,
        "onset": Time,
        "raised": Time,
        "cleared": Time,
        "value": float,
        "message": str,
        "evidence": Json,
        "acknowledged": Time,
        "acknowledged_by": str,
        "comment": str,
        "silenced": bool,
    },
    key=("id",),
    span=("onset", "cleared"),
    compute=alert_rows,
)
TABLES = (STATIONS, ALERTS, ALERT_LOG, STREAMS, SERVERS, SILENCES)
