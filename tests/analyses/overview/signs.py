"""The signs of life and of failure that the daemons leave in a project."""

import os
import time

from noisemon.schedule.job import Job
from noisemon.schedule.record import Outcome, record_run
from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from noisemon.times import ns


def beat(project, daemon, age_s=0, **more):
    """Let this process pass for the daemon, which last made progress that long ago."""
    heartbeat = Heartbeat(os.getpid(), 0, time.time_ns() - ns(age_s), **more)
    write_heartbeat(project.state, daemon, heartbeat)


def fail_job(project, name, reason):
    """Record a failed run."""
    job = Job(name, "It fails.", print, every_s=1)
    record_run(project, job, 0, 0.0, Outcome.FAILED, reason)
