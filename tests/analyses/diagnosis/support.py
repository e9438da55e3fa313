"""Networks with planted faults, and projects without data for tests that supply their own rows.

The simulator only changes record stamps and samples, as a digitiser would.
"""

import numpy as np

from noisemon.analyses.diagnosis.clock.tables import KINDS as ALERT_KINDS
from noisemon.analyses.registry import find_job
from noisemon.daemons.backfill import backfill
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.lag_windows import LagWindows
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.times import EARLIEST, HOUR, LATEST, parse_time
from tests.support import init, show

KINDS = {*ALERT_KINDS.values(), "velocity_change"}


def network(stations, *faults, size_km=200, **options):
    sites = scattered_sites(stations, size_km, np.random.default_rng(3))
    return Network(
        sites, rate_hz=1.0, band_s=(3.0, 30.0), local_noise=0.2, faults=faults, **options
    )


def at(hours):
    """The time that many hours into a simulation."""
    return START_NS + int(hours * HOUR)


def hour(text):
    """The hours into a simulation of a time that `show` gives."""
    return (parse_time(text) - START_NS) / HOUR


def fault(number, start_h, end_h=9999, **what):
    return Fault(f"XX.S{number:02}", at(start_h), at(end_h), **what)


def analyse(project, *jobs, start_ns=EARLIEST, end_ns=LATEST, live=False):
    """Backfill with only the named jobs. If it is `live`, alerts are announced."""
    opened = Project(project, live=live)
    opened.workers = 1
    done = backfill(opened, start_ns, end_ns, jobs=[find_job(name) for name in jobs])
    assert done.jobs_held
    return project


def project_on(folder, *settings, name="project"):
    """A project on what `Network.write` left in the folder."""
    return init(folder / name, folder / "stations.xml", folder / "sds", *settings)


def analysed(folder, simulated, hours, *settings, jobs=("clock",)):
    """A project in which the jobs have run on that many hours of the network."""
    simulated.write(folder, simulated.motion(hours))
    return analyse(project_on(folder, *settings), *jobs)


def alerts(project):
    """The alerts that rest on the correlations."""
    return [alert for alert in show(project, "alerts") if alert["kind"] in KINDS]


def empty_project(folder, *settings, stations=("XX.A", "XX.B", "XX.C")):
    """A project that knows the stations, and has no data."""
    lines = [f"{station},0,{0.1 * i:.1f}" for i, station in enumerate(stations)]
    (folder / "stations.csv").write_text("\n".join(["station,lat,lon", *lines]))
    (folder / "sds").mkdir()
    project = Project(init(folder / "project", folder / "stations.csv", folder / "sds", *settings))
    refresh_metadata(project)
    return project


def all_pairs(stations):
    """The layout of a network in which every station is paired with every other."""
    a, b = np.triu_indices(stations, 1)
    lag_windows = LagWindows(1.0, 150, ((5.0, 20.0),), (2.0, 4.0))
    return Layout(stations, a, b, np.full(len(a), 180.0), np.ones(len(a)), lag_windows)
