"""A stepped job that raises, hangs or runs out of memory harms no other."""

import time

from noisemon.schedule.job import Job
from noisemon.schedule.steps import run_steps
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import DAY_S, HOUR_S
from tests.support import backfilled, show
from tests.waves import FAST, Signal, describe, save

HALF_DONE = State[bool]("half done", bool, False)


def raises(project, now_ns):
    project.results.db.remember(HALF_DONE, True)
    raise KeyError("oops")


def test_each_failure_is_undone_and_recorded_and_the_sound_job_takes_every_step(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    signal = Signal()
    save(tmp_path, signal.trace("XX.A..MHZ"), signal.trace("XX.B..MHZ"))
    project = Project(backfilled(tmp_path, *FAST, analysis=False))
    steps = []
    jobs = [
        Job("raises", "", raises, HOUR_S),
        Job("hangs", "", lambda *_: time.sleep(999), HOUR_S, limit_s=0.1),
        Job("greedy", "", lambda *_: bytearray(2**60), HOUR_S),
        Job("deadly", "", lambda *_: None, DAY_S),
        Job("sound", "", lambda _, now_ns: steps.append(now_ns), HOUR_S),
    ]
    (project.state / "deadly.attempts").write_bytes(bytes(3))

    assert not run_steps(project, jobs)
    assert len(steps) == 2
    assert not project.results.db.recall(HALF_DONE)
    assert {row["job"]: row["reason"] for row in show(project.root, "jobs")} == {
        "raises": "KeyError('oops')",
        "hangs": "stopped after 0.1 s",
        "greedy": "MemoryError()",
        "deadly": "the process died 3 times in this job, perhaps for lack of memory",
        "sound": None,
    }
