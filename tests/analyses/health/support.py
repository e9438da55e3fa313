"""Run the channel job and the rules on simulated records, without the other analyses."""

import numpy as np

from noisemon.alerts.history import ALERTS
from noisemon.analyses.channels.declaration import ANALYSIS as CHANNELS
from noisemon.analyses.health.declaration import ANALYSIS as HEALTH
from noisemon.daemons.backfill import backfill
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.store.query import select
from noisemon.times import HOUR, LATEST, parse_time
from tests.support import init

JOBS = [*CHANNELS.jobs, *HEALTH.jobs]


def at(hours):
    """The time that many hours into a simulation."""
    return START_NS + round(hours * HOUR)


def hours_of(text):
    """How many hours into a simulation a shown time is."""
    return None if text is None else (parse_time(text) - START_NS) / HOUR


def times(alert):
    """The hours of a shown alert's onset, raising and clearing."""
    return [hours_of(alert[name]) for name in ("onset", "raised", "cleared")]


def network(count, **options):
    sites = scattered_sites(count, 120, np.random.default_rng(3))
    return Network(sites, rate_hz=1.0, band_s=(2.5, 40.0), **options)


def record(folder, count, hours, *faults, **options):
    """Write the archive and the metadata of a network with these faults."""
    world = network(count, faults=faults, **options)
    world.write(folder, world.motion(hours))


def project_on(folder, *settings):
    return Project(init(folder / "project", folder / "stations.xml", folder / "sds", *settings))


def watched(project, end_ns=LATEST):
    """Backfill, and return the alerts."""
    assert backfill(project, end_ns=end_ns, jobs=JOBS).jobs_held
    return alerts_of(project)


def alerts_of(project):
    return select(project, ALERTS)


def summary(alerts):
    return sorted((alert["kind"], alert["station"] or "") for alert in alerts)
