from noisemon.daemons.refresh import refresh_jobs, usual_jobs
from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.schedule.record import Outcome, last_run
from noisemon.store.project import Project
from tests.pipeline.ingest.support import project_with


def wall_clock_jobs(project):
    return {job.name for job in of_pace(usual_jobs(project), Pace.WALL)}


def test_without_a_feed_only_the_metadata_go_by_the_wall_clock(tmp_path):
    assert wall_clock_jobs(project_with(tmp_path)) > {"metadata", "deliver"}
    (tmp_path / "noisemon.toml").write_text("")
    assert wall_clock_jobs(Project(tmp_path)) == {"metadata"}


def test_before_any_data_only_wall_clock_jobs_run_and_the_others_say_why(tmp_path):
    project = project_with(tmp_path)
    times_ns = []

    def note_time(_, now_ns):
        times_ns.append(now_ns)

    jobs = [Job(pace.value, "", note_time, 1, pace) for pace in Pace]
    assert refresh_jobs(project, jobs, wall_ns=123)
    assert times_ns == [123]
    for name in ("step", "slow"):
        run = last_run(project, name)
        assert (run.outcome, run.reason) == (Outcome.WAITING, "nothing has been correlated yet")
