"""What ingest keeps while records arrive, and the rules by the wall clock that read it."""

import time

from noisemon.analyses.health.service import watch_service
from noisemon.store.streams import SERVERS, STREAMS, DataClock
from noisemon.times import MINUTE
from tests.analyses.health.planted import STATIONS
from tests.analyses.health.support import alerts_of

SERVER = "127.0.0.1:1"
NOW = time.time_ns()
LATE_NS = 25 * MINUTE


def _row(table, **columns):
    """A row in which the columns that the rules do not read are null."""
    return table.row(**(dict.fromkeys(table.columns) | columns))


def put_server(project, **columns):
    project.table(SERVERS).put([_row(SERVERS, server=SERVER, **columns)])


def flow(project, now_ns, behind_ns=0, late=(), **first_stream):
    """Every station has just sent a record. Those that are `late` are further behind."""
    newest_ns = now_ns - behind_ns
    rows = [
        _row(
            STREAMS,
            channel=f"{station}..LHZ",
            newest=newest_ns - LATE_NS if station in late else newest_ns,
            received=now_ns,
            record_s=10.0,
            wild=0,
        )
        for station in STATIONS
    ]
    rows[0] = rows[0]._replace(**first_stream)
    project.table(STREAMS).put(rows)
    put_server(project, connected=True, since=NOW, last_packet=now_ns)
    project.streams.set_clock(DataClock(newest_ns, newest_ns))


def watch(project, minutes):
    """Run the rules at those minutes after NOW, and return the alerts."""
    for minute in minutes:
        watch_service(project, NOW + minute * MINUTE)
    return alerts_of(project)


def watch_flowing(project, minutes, **how):
    """The same, while records go on arriving."""
    for minute in minutes:
        flow(project, NOW + minute * MINUTE, **how)
        watch_service(project, NOW + minute * MINUTE)
    return alerts_of(project)
