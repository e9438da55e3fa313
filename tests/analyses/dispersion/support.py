"""A simulated network of three components, and the dispersion job's runs on it."""

import numpy as np

from noisemon.analyses.dispersion.update import update_dispersion
from noisemon.analyses.registry import find_plot
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.times import HOUR, iso
from tests.support import init, noisemon, show

SITES = scattered_sites(7, 400, np.random.default_rng(3))
NETWORK = Network(SITES, rate_hz=0.5, band_s=(5, 40), horizontals=True, local_noise=0.2)
PAIRS = 21
HOURS = 168
PROFILE = ("band_s=[5,40]", "sampling_rate_hz=0.5", "slot_s=14400")


def catch_up(project, *options):
    noisemon("backfill", "-c", project, "--workers", 1, "--no-analysis", *options)
    noisemon("refresh", "-c", project, "dispersion")


def build(folder):
    """A project that is measured after a day, and again after a week."""
    NETWORK.write(folder, NETWORK.motion(HOURS))
    settings = [f"profiles.main.{each}" for each in PROFILE]
    project = init(folder / "project", folder / "stations.xml", folder / "sds", *settings)
    catch_up(project, "--end", iso(START_NS + 24 * HOUR))
    catch_up(project)


def configured(folder, **values):
    """The project with these dispersion settings."""
    settings = Project(folder).settings
    changed = settings.dispersion.model_copy(update=values)
    return Project(folder, settings.model_copy(update={"dispersion": changed}))


def updated(folder, **values):
    """The rows after one more run with these dispersion settings."""
    update_dispersion(configured(folder, **values), START_NS + HOURS * HOUR)
    return show(folder, "dispersion")


def figures(folder, kind, **given):
    return find_plot(kind).figures(Project(folder), given)


def labelled(figure, label):
    (layer,) = [layer for layer in figure.layers if layer.label == label]
    return layer
