"""A slow job that hangs or runs out of memory harms no other."""

import pytest

from noisemon.analyses.registry import find_job
from noisemon.daemons import slow_jobs
from noisemon.daemons.runtime import Runtime
from noisemon.schedule.job import Job, Pace
from noisemon.schedule.record import RUNS, Outcome
from noisemon.simulate.network import START_NS
from noisemon.times import HOUR, HOUR_S
from tests.daemons import doomed
from tests.pipeline.ingest.support import project_with


@pytest.fixture
def runtime(tmp_path):
    project = project_with(tmp_path)
    project.results.advance(START_NS)
    return Runtime(project, "analyse")


def slow(name, **options):
    return Job(name, "", print, HOUR_S, Pace.SLOW, **options)


def test_a_job_runs_in_its_own_process_for_the_newest_data_time(runtime):
    slow_jobs.run_apart(runtime, [find_job("deliver_rest")])
    (run,) = runtime.project.table(RUNS).rows()
    assert (run.job, run.outcome, run.data_time) == ("deliver_rest", Outcome.OK, START_NS)


def test_the_job_that_takes_the_process_down_is_the_one_that_fails(runtime, monkeypatch):
    monkeypatch.setattr(slow_jobs, "_run_in_child", doomed.killed_in_the_second_job)
    slow_jobs.run_apart(runtime, [slow("first"), slow("second"), slow("third")])
    (run,) = runtime.project.table(RUNS).rows()
    assert (run.job, run.outcome) == ("second", Outcome.FAILED)
    assert "perhaps for lack of memory" in run.reason


def test_a_job_that_hangs_is_stopped_at_its_limit(runtime, monkeypatch):
    monkeypatch.setattr(slow_jobs, "_run_in_child", doomed.hanging)
    slow_jobs.run_apart(runtime, [slow("hangs", limit_s=0.5)])
    assert runtime.project.table(RUNS).values("reason") == ["stopped after 0.5 s"]


def test_a_lane_starts_its_own_jobs_and_only_once_data_time_stands_still(runtime, monkeypatch):
    jobs = [slow("ours"), slow("theirs", lane="other")]
    started = []
    monkeypatch.setattr(slow_jobs, "all_jobs", lambda: jobs)
    monkeypatch.setattr(slow_jobs, "run_apart", lambda _, due: started.extend(due))
    runtime.sleep = lambda _: runtime.project.results.advance(START_NS + HOUR)
    slow_jobs.run_lane(runtime, "shared")
    assert started == []
    slow_jobs.run_lane(runtime, "shared")
    assert started == jobs[:1]
