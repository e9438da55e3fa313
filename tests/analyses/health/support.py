"""Run the channel job and the rules, without the other analyses."""

from contextlib import contextmanager
from unittest import mock

import numpy as np

from noisemon.analyses import channels
from noisemon.analyses import health as watch
from noisemon.analyses.overview.stations import ALERTS
from noisemon.daemons.backfill import backfill
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.store.tables import select
from noisemon.times import HOUR, LATEST, parse_time
from tests.support import init


def at(hours):
    return START_NS + round(hours * HOUR)


def hours_of(text):
    return None if text is None else (parse_time(text) - START_NS) / HOUR


def network(count, **options):
    sites = scattered_sites(count, 120, np.random.default_rng(3))
    return Network(sites, rate_hz=1.0, band_s=(2.5, 40.0), **options)


def project_on(folder, *settings):
    return Project(init(folder / "project", folder / "stations.xml", folder / "sds", *settings))


@contextmanager
def only_these_jobs():
    jobs = {job.name: job for job in sorted(channels.JOBS + watch.JOBS, key=lambda j: j.order)}
    with mock.patch("noisemon.schedule.runs.all_jobs", lambda: jobs):
        yield


def watched(project, end_ns=LATEST):
    """Backfill, and return the alerts."""
    with only_these_jobs():
        assert backfill(project, end_ns=end_ns).jobs_held
    return alerts_of(project)


def alerts_of(project):
    return select(project, ALERTS)


def summary(alerts):
    return sorted((alert["kind"], alert["station"] or "") for alert in alerts)
