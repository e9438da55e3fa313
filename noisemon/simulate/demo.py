"""The demo's network: sixteen stations, a slow patch of crust, and one clock that jumps."""

from pathlib import Path

import numpy as np

from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault, Sensor
from noisemon.simulate.world import Anomaly, Medium, ring_of_sources, scattered_sites
from noisemon.times import HOUR

HOURS = 48
END_NS = START_NS + HOURS * HOUR
FAULT = Fault("XX.S07", start_ns=START_NS + 30 * HOUR, offset_s=1.5)
ANOMALY = Anomaly(lat=46.2, lon=8.7, radius_km=30, change=-0.06)


def demo_network() -> Network:
    """The noise is strongest from the north-west, and every third sensor has a 30 s corner."""
    sites = scattered_sites(16, 260, np.random.default_rng(7))
    return Network(
        sites,
        Medium(anomalies=(ANOMALY,)),
        ring_of_sources(sites, lambda azimuth: 1 + 0.6 * np.cos(np.radians(azimuth - 300))),
        rate_hz=1.0,
        band_s=(3.0, 30.0),
        horizontals=True,
        local_noise=0.2,
        sensors={site.station: Sensor(30.0, 1.2e9) for site in sites[::3]},
        faults=[FAULT],
    )


def write_demo(folder: Path) -> None:
    """Write stations.xml and the archive sds/."""
    network = demo_network()
    network.write(folder, network.motion(HOURS + 0.25))
