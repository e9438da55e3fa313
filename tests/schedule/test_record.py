import pytest

from noisemon.schedule.job import Job, Pace
from noisemon.schedule.record import (
    Outcome,
    due_slow_jobs,
    forget_other_jobs,
    is_due,
    last_data_times,
    last_run,
    record_run,
)
from noisemon.settings import Settings
from noisemon.store.project import Project
from noisemon.times import DAY, DAY_S, HOUR

DAILY = Job("daily", "", print, DAY_S, Pace.SLOW)
STEPPED = Job("stepped", "", print, DAY_S)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path, Settings())


def test_a_daily_job_is_due_once_in_each_utc_day():
    assert is_due(DAILY, None, 0)
    assert not is_due(DAILY, HOUR, 23 * HOUR)
    assert is_due(DAILY, 23 * HOUR, DAY)


def test_failures_count_in_a_row(project):
    counts = []
    for outcome in (Outcome.FAILED, Outcome.FAILED, Outcome.WAITING, Outcome.FAILED):
        record_run(project, DAILY, 0, 0, outcome, "why")
        counts.append(last_run(project, "daily").failures)
    assert counts == [1, 2, 0, 1]


def test_slow_jobs_go_by_the_time_that_the_steps_have_reached(project):
    assert due_slow_jobs(project, [DAILY]) == []
    project.results.advance(DAY)
    assert due_slow_jobs(project, [STEPPED, DAILY]) == [DAILY]
    record_run(project, DAILY, DAY, 0, Outcome.OK, None)
    assert due_slow_jobs(project, [DAILY]) == []


def test_the_failure_of_a_job_that_is_gone_is_forgotten(project):
    for job in (DAILY, STEPPED):
        record_run(project, job, DAY, 0, Outcome.FAILED, "why")
    forget_other_jobs(project, [STEPPED])
    assert last_data_times(project) == {"stepped": DAY}
