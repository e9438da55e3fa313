"""The tables that are put together on demand from what the daemons keep."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from noisemon.alerts.lifecycle import open_alerts, stations_of
from noisemon.science.sensors import station_of
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.stacking import COVERAGE
from noisemon.store.streams import STREAMS
from noisemon.store.tables import Row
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


class StationRow(NamedTuple):
    station: str
    lat: float | None
    lon: float | None
    state: str | None
    latency_s: float | None
    behind_s: float | None
    availability: float | None
    clock_error_s: float | None
    clock_sigma_s: float | None
    alerts: str | None
    note: str | None


STATIONS = ComputedTable(
    "stations",
    "Each station's state: ok, learning, alert or no data.",
    StationRow,
    key=("station",),
    compute=station_rows,
)
