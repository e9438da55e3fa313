"""The demo's network: sixteen stations, a slow patch of crust, a clock that jumps, an event."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from noisemon.science.arrays import Array
from noisemon.simulate.earthquake import Earthquake, quakeml
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault, Sensor
from noisemon.simulate.world import Anomaly, Medium, ring_of_sources, scattered_sites
from noisemon.times import HOUR, MINUTE, SECOND

HOURS = 48
END_NS = START_NS + HOURS * HOUR
OVERRUN_HOURS = 0.25
"""The records run on past the end, so that the last hour is seen to be finished."""
FAULT = Fault("XX.S07", start_ns=START_NS + 30 * HOUR, offset_s=1.5)
ANOMALY = Anomaly(lat=46.2, lon=8.7, radius_km=30, change=-0.06)
EVENT = Earthquake(START_NS + 40 * HOUR + 20 * MINUTE, lat=45.62, lon=8.82, depth_km=1.0)
REPORTED = replace(EVENT, time_ns=EVENT.time_ns - 2 * SECOND, lat=45.67, lon=8.91)
"""The event as a catalogue has it, 9 km and 2 s wrong."""
LOUDEST_AZIMUTH_DEG = 300
LOUDEST_EXCESS = 0.6
"""The noise from the north-west has four times the power of that from the opposite side."""
OTHER_SENSOR = Sensor(corner_s=30.0, counts_per_m_s=1.2e9)
OTHER_SENSOR_EVERY = 3
"""Every third station has another sensor, so that removing the responses matters."""


def demo_network() -> Network:
    """The network, which is the same at every call."""
    sites = scattered_sites(count=16, size_km=260, rng=np.random.default_rng(seed=7))
    return Network(
        sites,
        Medium(anomalies=(ANOMALY,)),
        ring_of_sources(sites, _noise_strength),
        rate_hz=1.0,
        band_s=(3.0, 30.0),
        horizontals=True,
        local_noise=0.2,
        sensors={site.station: OTHER_SENSOR for site in sites[::OTHER_SENSOR_EVERY]},
        faults=[FAULT],
    )


def _noise_strength(azimuth_deg: Array) -> Array:
    return np.asarray(1 + LOUDEST_EXCESS * np.cos(np.radians(azimuth_deg - LOUDEST_AZIMUTH_DEG)))


def write_demo(folder: Path) -> None:
    """Write stations.xml, catalogue.xml and the archive sds/."""
    network = demo_network()
    motion = network.motion(HOURS + OVERRUN_HOURS)
    EVENT.add_to(motion, START_NS, network.sites, network.medium, network.rate_hz, network.band_s)
    network.write(folder, motion)
    catalogue = quakeml(REPORTED.element("smi:local/demo/event"))
    (folder / "catalogue.xml").write_bytes(catalogue)
