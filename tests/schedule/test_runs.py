"""A job that raises, hangs or runs out of memory harms no other."""

import os
import time

import pytest

from noisemon.daemons import slow_jobs
from noisemon.daemons.runtime import Runtime
from noisemon.schedule.job import Job, Pace
from noisemon.schedule.steps import run_steps
from noisemon.store.project import Project
from tests.support import backfilled, show
from tests.waves import FAST, Signal, describe, save


@pytest.fixture
def project(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    save(tmp_path, *(Signal().trace(f"XX.{letter}..MHZ") for letter in "AB"))
    return Project(backfilled(tmp_path, *FAST, analysis=False))


def reasons(project):
    return {row["job"]: row["reason"] for row in show(project.root, "jobs")}


def test_stepped_jobs(project):
    def raises(project, now_ns):
        project.results.db.remember("half done", True)
        raise KeyError("oops")

    steps = []
    jobs = [
        Job("raises", "", raises, 3600),
        Job("hangs", "", lambda *_: time.sleep(999), 3600, limit_s=0.1),
        Job("greedy", "", lambda *_: bytearray(2**60), 3600),
        Job("deadly", "", lambda *_: None, 86400),
        Job("sound", "", lambda _, now_ns: steps.append(now_ns), 3600),
    ]
    (project.state / "deadly.attempts").write_bytes(bytes(3))
    assert not run_steps(project, jobs)
    assert len(steps) == 2 and project.results.db.recall("half done") is None
    assert reasons(project) == {
        "raises": "KeyError('oops')",
        "hangs": "stopped after 0.1 s",
        "greedy": "MemoryError()",
        "deadly": "the process died 3 times in this job, perhaps for lack of memory",
        "sound": None,
    }


def killed_by_the_kernel(*_):
    os.kill(os.getpid(), 9)


def hanging(*_):
    time.sleep(999)


@pytest.mark.parametrize(
    ("child", "limit_s", "reason"),
    [
        (killed_by_the_kernel, 500, "perhaps for lack of memory"),
        (hanging, 0.5, "stopped after 0.5"),
    ],
)
def test_slow_jobs(project, monkeypatch, child, limit_s, reason):
    monkeypatch.setattr(slow_jobs, "_run_in_child", child)
    job = Job("slow", "", print, 3600, Pace.SLOW, limit_s=limit_s)
    slow_jobs.run_apart(Runtime(project, "analyse"), [job])
    assert reason in reasons(project)["slow"]
