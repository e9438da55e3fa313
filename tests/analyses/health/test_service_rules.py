import os
import time

import pytest

from noisemon.analyses.health.service import watch_service
from noisemon.analyses.health.stamps.offsets import ROLLOVER_NS
from noisemon.analyses.registry import find_job
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.schedule.record import record_run
from noisemon.simulate.recorder import Fault, write_stationxml
from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from noisemon.store.project import Project
from noisemon.store.streams import SERVERS, STREAMS, DataClock
from noisemon.times import DAY, HOUR, MINUTE, SECOND
from tests.analyses.health.support import alerts_of, at, network, project_on, summary, watched
from tests.support import init

SITES = network(6).sites
SERVER = "127.0.0.1:1"
NOW = time.time_ns()


def live(folder, *settings):
    write_stationxml(folder / "stations.xml", SITES, 1.0)
    settings = "alerts.disk_free_gb=0", *settings
    return Project(
        init(folder / "p", folder / "stations.xml", None, *settings, seedlink=1), live=True
    )


@pytest.fixture
def project(tmp_path):
    return live(tmp_path)


def flow(project, now_ns, behind_ns=0, late=(), **first_stream):
    """What ingest keeps while records arrive."""
    rows = [
        {"channel": f"{site.station}..LHZ", "received": now_ns, "record_s": 10.0, "wild": 0}
        | {"newest": now_ns - behind_ns - 25 * MINUTE * (site.station in late)}
        for site in SITES
    ]
    rows[0] |= first_stream
    STREAMS.put(project.streams.db, rows)
    server = {"server": SERVER, "connected": True, "since": NOW, "last_packet": now_ns}
    SERVERS.put(project.streams.db, [server])
    project.streams.set_clock(DataClock(now_ns - behind_ns, now_ns - behind_ns))


def watch(project, minutes, each=lambda now_ns: None):
    for minute in minutes:
        each(NOW + minute * MINUTE)
        watch_service(project, NOW + minute * MINUTE)
    return alerts_of(project)


def test_a_late_station_is_pending_then_firing_then_cleared(project):
    def late(now_ns):
        flow(project, now_ns, late=["XX.S02"])

    assert watch(project, range(5), late) == []
    (alert,) = watch(project, [5], late)
    assert (alert["kind"], alert["station"], alert["value"]) == ("latency", "XX.S02", 1500)
    assert not watch(project, range(6, 10), lambda now_ns: flow(project, now_ns))[0]["cleared"]
    assert watch(project, [10], lambda now_ns: flow(project, now_ns))[0]["cleared"]


@pytest.mark.parametrize(("behind_ns", "expected"), [(HOUR, [("latency", "")]), (900 * DAY, [])])
def test_a_late_network_is_one_alert_and_a_replay_none(project, behind_ns, expected):
    assert summary(watch(project, range(8), lambda t: flow(project, t, behind_ns))) == expected


@pytest.mark.parametrize("connected", [False, True])
def test_a_lost_or_silent_server_is_one_alert(project, connected):
    flow(project, NOW)
    project.streams.db.run("update servers set connected = ?, error = 'refused'", connected)
    (alert,) = watch(project, range(30))
    assert (alert["kind"], alert["severity"]) == ("system", "critical")
    assert SERVER in alert["message"]


def test_a_lost_server_explains_its_silent_stations(tmp_path):
    world = network(6, faults=[Fault(f"XX.S0{k}", at(2), silent=True) for k in (1, 2, 3)])
    world.write(tmp_path, world.motion(6))
    project = project_on(tmp_path, f'seedlink.servers=["{SERVER}"]', "alerts.pending_s=0")
    SERVERS.put(project.streams.db, [{"server": SERVER, "connected": False, "since": at(2)}])
    watch_service(Project(project.root, live=True), at(2.1))
    assert summary(watched(project)) == [("system", "")]


def test_a_restart_does_not_count_as_pending_time(project):
    SERVERS.put(project.streams.db, [{"server": SERVER, "connected": False, "since": NOW}])
    assert watch(project, [0, 1, 600, 601]) == []


def test_wild_records_are_a_timestamp_alert_until_they_end(project):
    wild = {"wild": 40, "wild_stamp": NOW - ROLLOVER_NS, "wild_received": NOW}
    (alert,) = watch(project, [0], lambda now_ns: flow(project, now_ns, **wild))
    assert (alert["kind"], alert["station"]) == ("timestamp", "XX.S01")
    assert alert["value"] == -ROLLOVER_NS / SECOND
    (alert,) = watch(project, [61], lambda now_ns: flow(project, now_ns, **wild))
    assert alert["cleared"]


def test_stamps_hours_ahead_suggest_a_time_zone(project):
    wild = {"wild": 3, "wild_stamp": NOW + 2 * HOUR - 12 * SECOND, "wild_received": NOW}
    (alert,) = watch(project, [0], lambda now_ns: flow(project, now_ns, **wild))
    assert "time-zone" in alert["message"]


def test_disk_jobs_backlog_and_refresh(tmp_path):
    project = live(tmp_path, "alerts.disk_free_gb=1e9", "alerts.pending_s=0")
    flow(project, NOW)
    record_run(project, find_job("channels"), NOW, 1.0, "failed", "out of memory")
    project.stacks().db.run_many("insert into todo values (?)", [(at(k),) for k in range(5)])
    (tmp_path / "stations.xml").write_text("<broken")
    refresh_metadata(project)
    messages = sorted(alert["message"] for alert in watch(project, [0]))
    starts = ["5 h of data wait", "Only ", "The job channels fails", "The metadata cannot be read"]
    assert len(messages) == 4
    assert all(map(str.startswith, messages, starts))


def test_stopped_daemons_alert_only_a_live_project(tmp_path):
    project = live(tmp_path, "alerts.pending_s=0")
    write_heartbeat(project.state, "ingest", Heartbeat(os.getpid(), NOW, NOW, stopped=True))
    assert watch(Project(project.root), [0]) == []
    assert "ingest daemon is not running" in watch(project, [0])[0]["message"]
