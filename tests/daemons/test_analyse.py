"""The timetable of the jobs that go by the wall clock."""

import pytest

from noisemon.daemons import analyse
from noisemon.daemons.runtime import Runtime
from noisemon.schedule.job import Job, Pace
from noisemon.schedule.record import RUNS, last_run
from noisemon.times import DAY_S
from tests.pipeline.ingest.support import project_with
from tests.support import wait_for


@pytest.fixture
def project(tmp_path):
    project = project_with(tmp_path)
    project.table(RUNS).ensure()
    return project


def test_a_daily_job_runs_at_once_and_again_when_the_wall_clock_is_set(project, monkeypatch):
    runs_ns = []
    daily = Job("daily", "", lambda _, now_ns: runs_ns.append(now_ns), DAY_S, Pace.WALL)
    monkeypatch.setattr(analyse, "all_jobs", lambda: [daily])
    timetable = analyse._Timetable(Runtime(project, "analyse"))
    try:
        wait_for(lambda: last_run(project, "daily"))
        timetable.follow_clock_step()
        offset_s = analyse._wall_clock_offset_s()
        monkeypatch.setattr(analyse, "_wall_clock_offset_s", lambda: offset_s - DAY_S)
        timetable.follow_clock_step()
        wait_for(lambda: len(runs_ns) > 1)
    finally:
        timetable.stop(wait=True)
    assert len(runs_ns) == 2
