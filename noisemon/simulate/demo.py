"""The demo's network: sixteen stations, a slow patch of crust, a clock that jumps, an event."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from noisemon.simulate.earthquake import Earthquake, quakeml
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault, Sensor
from noisemon.simulate.world import Anomaly, Medium, ring_of_sources, scattered_sites
from noisemon.times import HOUR, MINUTE, SECOND

HOURS = 48
END_NS = START_NS + HOURS * HOUR
FAULT = Fault("XX.S07", start_ns=START_NS + 30 * HOUR, offset_s=1.5)
ANOMALY = Anomaly(lat=46.2, lon=8.7, radius_km=30, change=-0.06)
EVENT = Earthquake(START_NS + 40 * HOUR + 20 * MINUTE, lat=45.62, lon=8.82, depth_km=1.0)
REPORTED = replace(EVENT, time_ns=EVENT.time_ns - 2 * SECOND, lat=45.67, lon=8.91)
"""The event as a catalogue has it, 9 km and 2 s wrong."""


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
    """Write stations.xml, catalogue.xml and the archive sds/."""
    network = demo_network()
    motion = network.motion(HOURS + 0.25)
    EVENT.add_to(motion, START_NS, network.sites, network.medium, network.rate_hz, network.band_s)
    network.write(folder, motion)
    (folder / "catalogue.xml").write_bytes(quakeml(REPORTED.element("smi:local/demo/event")))
