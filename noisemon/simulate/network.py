"""A whole simulated network, written out as an archive with its metadata."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.simulate.field import noise_field
from noisemon.simulate.recorder import Fault, Sensor, record, write_stationxml
from noisemon.simulate.world import Medium, Site, Sources, ring_of_sources
from noisemon.times import HOUR_S, parse_time

START_NS = parse_time("2024-03-01")
"""When a simulation begins, unless it says otherwise."""


@dataclass(frozen=True)
class Network:
    """Stations, the ground and the noise that they stand in, and what is wrong with them."""

    sites: Sequence[Site]
    medium: Medium = field(default_factory=Medium)
    sources: Sources | None = None
    """Without any, the noise comes evenly from all around."""
    rate_hz: float = 2.0
    band_s: Band = (2.0, 30.0)
    horizontals: bool = False
    local_noise: float = 0.5
    """Each channel's own noise power, relative to that of a unit ring of sources."""
    sensors: Mapping[str, Sensor] = field(default_factory=dict)
    """By station. The others have the default sensor."""
    faults: Sequence[Fault] = ()

    def motion(self, hours: float, seed: int = 0) -> Array:
        """Ground velocity in m/s, as (sites, components, samples). The seed decides it wholly."""
        noise = noise_field(
            self.sites,
            self.sources or ring_of_sources(self.sites),
            self.medium,
            self.rate_hz,
            self.band_s,
            self.horizontals,
            self.local_noise,
        )
        samples = round(hours * HOUR_S * self.rate_hz)
        return noise.draw(samples, np.random.default_rng(seed))

    def write(self, folder: Path, motion: Array, start_ns: int = START_NS) -> None:
        """Write stations.xml, and append the motion as recorded to the tree sds/."""
        metadata = folder / "stations.xml"
        write_stationxml(metadata, self.sites, self.rate_hz, self.horizontals, self.sensors)
        archive = folder / "sds"
        record(archive, self.sites, motion, start_ns, self.rate_hz, self.sensors, self.faults)
