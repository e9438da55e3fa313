"""Small archives of white noise, with known flaws."""

import numpy as np

from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.simulate.recorder import write_samples, write_stationxml
from noisemon.times import HOUR_S
from tests.analyses.health.support import at, network

SITES = network(3).sites
ONE, TWO, THREE = (f"{site.station}..LHZ" for site in SITES)

SIGMA_COUNTS = 100
WHITE_POWER = 2 * SIGMA_COUNTS**2
"""The one-sided density of such noise at 1 Hz, in count^2/Hz."""


def counts(hours, seed=0):
    """White noise at 1 Hz."""
    rng = np.random.default_rng(seed)
    return rng.normal(0, SIGMA_COUNTS, round(hours * HOUR_S)).astype(np.int32)


def write(folder, channel, samples, hours, **packing):
    """Add samples to the archive, starting that many hours into the simulation."""
    write_samples(folder / "sds", channel, samples, 1.0, at(hours), **packing)


def begin(folder, hours):
    """Write the metadata, and flawless data for all stations but the first."""
    write_stationxml(folder / "stations.xml", SITES, 1.0)
    write(folder, TWO, counts(hours, seed=1), 0)
    write(folder, THREE, counts(hours, seed=2), 0)


def column(project, channel, name):
    """One column of a channel's hours, oldest first."""
    return project.table(CHANNEL_HOURS).where(channel=channel).order_by("start").values(name)
