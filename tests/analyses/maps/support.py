"""A project with a slow patch under its network, and small maps without any waveforms."""

from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks._paths import planted_paths, squares
from noisemon.analyses.maps.tasks import MapTask, make_map
from noisemon.analyses.maps.update import remake_maps
from noisemon.formats.paths import MapKey
from noisemon.settings.tomography import TomographySettings
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import Anomaly, Medium, scattered_sites
from noisemon.times import DAY
from tests.support import backfilled, built_once
from tests.web.serving import project_with

PATCH = Anomaly(46.25, 8.7, 30, -0.06)
KEY = MapKey("rayleigh", "phase", 8.0)
PATHS = planted_paths(squares(1), 8, 200, (46, 9))
TASK = MapTask(KEY, np.array(PATHS.columns), TomographySettings())


def simulated(folder, stations, anomalies, *settings):
    """A project that has been backfilled with 16 hours of noise."""
    sites = scattered_sites(stations, 240, np.random.default_rng(3))
    network = Network(sites, Medium(anomalies=anomalies), None, 1.0, (3.0, 30.0), local_noise=0.1)
    network.write(folder, network.motion(16))
    return backfilled(folder, *settings)


def planted_project(tmp_path_factory):
    """From waveforms over PATCH, through the correlation, dispersion, map and shear jobs."""
    settings = (
        "dispersion.periods_s=[4,6,9,12]",
        "tomography.cell_deg=0.25",
        "shear.enabled=true",
        "shear.linearised_budget_s=600",
        "shear.sampler_budget_s=0",
    )
    folder = built_once(
        tmp_path_factory, "planted-patch", lambda into: simulated(into, 12, (PATCH,), *settings)
    )
    return folder / "project"


def empty_project(folder, *settings):
    """A project without stations or stacks. Opened again, it keeps its results."""
    folder.mkdir(exist_ok=True)
    (folder / "noisemon.toml").write_text('[inventory]\npaths = ["stations.xml"]\n')
    return project_with(folder, *settings)


def feed(folder, day, paths, *settings):
    """Make the map of KEY on a day, as if these were the accepted paths."""
    project = empty_project(folder, *settings)
    inputs = {KEY: np.array(paths.columns)} if len(paths) else {}
    remake_maps(project, inputs, START_NS + day * DAY)
    return project


def faster(paths_or_map, km_s):
    return replace(paths_or_map, velocity_km_s=paths_or_map.velocity_km_s + km_s)


@cache
def small_map():
    """That of TASK."""
    return make_map(TASK)
