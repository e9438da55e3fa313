import os

from noisemon.analyses.health.declaration import ANALYSIS
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.schedule.record import Outcome, record_run
from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from noisemon.store.project import Project
from tests.analyses.health.live import NOW, flow, put_server, watch, watch_flowing
from tests.analyses.health.support import at


def test_a_late_station_is_pending_then_firing_then_cleared(live_project):
    assert watch_flowing(live_project, range(5), late=["XX.S02"]) == []
    (alert,) = watch_flowing(live_project, [5], late=["XX.S02"])
    assert (alert["kind"], alert["station"], alert["value"]) == ("latency", "XX.S02", 1500)
    assert not watch_flowing(live_project, range(6, 10))[0]["cleared"]
    assert watch_flowing(live_project, [10])[0]["cleared"]


def test_a_restart_does_not_count_as_pending_time(live_project):
    put_server(live_project, connected=False, since=NOW)
    assert watch(live_project, [0, 1, 600, 601]) == []


def test_a_full_disk_does_not_wait_to_be_raised(make_project):
    (alert,) = watch(make_project(alerts={"disk_free_gb": 1e9}), [0])
    assert "GB are free" in alert["message"]


def test_disk_jobs_backlog_and_refresh_are_each_an_alert(make_project, tmp_path):
    broken = tmp_path / "stations.xml"
    broken.write_text("<broken")
    project = make_project(
        live=True, alerts={"disk_free_gb": 1e9, "pending_s": 0}, inventory={"paths": [str(broken)]}
    )
    flow(project, NOW)
    record_run(project, ANALYSIS.jobs[0], NOW, 1.0, Outcome.FAILED, "out of memory")
    project.stacks().db.run_many("insert into todo values (?)", [(at(k),) for k in range(5)])
    refresh_metadata(project)
    messages = sorted(alert["message"] for alert in watch(project, [0]))
    starts = [
        "5 h of data wait",
        "Only ",
        "The job timestamps fails",
        "The metadata cannot be read",
    ]
    assert len(messages) == len(starts)
    assert all(map(str.startswith, messages, starts))


def test_stopped_daemons_alert_only_a_live_project(make_project):
    project = make_project(live=True, alerts={"pending_s": 0})
    write_heartbeat(project.state, "ingest", Heartbeat(os.getpid(), NOW, NOW, stopped=True))
    assert watch(Project(project.root, project.settings), [0]) == []
    assert "ingest daemon is not running" in watch(project, [0])[0]["message"]
