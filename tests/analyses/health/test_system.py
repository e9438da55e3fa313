import os
import shutil
from types import SimpleNamespace

import pytest

from noisemon.analyses.health.system import daemon_findings, disk_findings, job_findings
from noisemon.schedule.job import Job
from noisemon.schedule.record import Outcome, record_run
from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from tests.analyses.health.live import NOW
from tests.analyses.health.planted import raise_alert


@pytest.mark.parametrize(
    ("free_gb", "is_open", "expected"),
    [
        (2.1, False, []),
        (2.1, True, ["warning"]),
        (1.9, False, ["warning"]),
        (0.4, False, ["critical"]),
    ],
)
def test_a_disk_is_judged_by_its_free_space(make_project, monkeypatch, free_gb, is_open, expected):
    project = make_project(alerts={"disk_free_gb": 2})
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free_gb * 1e9))
    if is_open:
        raise_alert(project, "disk", "system", None)
    assert [finding.severity for finding in disk_findings(project, NOW)] == expected


def test_failing_jobs_share_a_finding_that_names_the_first_three(project):
    for name in "abcde":
        record_run(project, Job(name, "", print, 1), NOW, 1.0, Outcome.FAILED, "no")
    record_run(project, Job("f", "", print, 1), NOW, 1.0, Outcome.WAITING, "not yet")
    (finding,) = job_findings(project, NOW)
    assert finding.message == (
        "The job a fails: no. The job b fails: no. The job c fails: no. So do 2 more."
    )
    assert finding.evidence == {"failures": dict.fromkeys("abcde", 1)}


def test_a_correlator_that_cannot_work_is_critical(project):
    write_heartbeat(project.state, "correlate", Heartbeat(os.getpid(), NOW, NOW))
    assert list(daemon_findings(project, NOW)) == []
    write_heartbeat(project.state, "correlate", Heartbeat(os.getpid(), NOW, NOW, error="no disk"))
    (finding,) = daemon_findings(project, NOW)
    assert finding.message == "The correlate daemon cannot work: no disk."
    assert finding.severity == "critical"
