"""A whole simulated network, written out as an archive with its metadata."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.geodesy import Point
from noisemon.simulate.faults import Fault, VelocityChange, samples_during
from noisemon.simulate.field import noise_field
from noisemon.simulate.recorder import record, write_stationxml
from noisemon.simulate.sensor import Sensor
from noisemon.simulate.world import Medium, Site, Sources, ring_of_sources
from noisemon.times import HOUR_S, ns, parse_time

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
    velocity_changes: Sequence[VelocityChange] = ()
    mistyped: Sequence[Site] = ()
    """The coordinates that the metadata state, for stations that stand elsewhere."""

    def motion(self, hours: float, seed: int = 0) -> Array:
        """Ground velocity in m/s, as (sites, components, samples). The seed decides it wholly.

        Moves and velocity changes are timed as if the motion began at `START_NS`.
        """
        samples = round(hours * HOUR_S * self.rate_hz)
        sources = self.sources or ring_of_sources(self.sites)
        rng = np.random.default_rng(seed)
        stretches = []
        for first, stop in pairwise(self._stretch_edges(samples)):
            time_ns = START_NS + ns(first / self.rate_hz)
            noise = noise_field(
                [self._site_at(site, time_ns) for site in self.sites],
                sources,
                self._medium_at(time_ns),
                self.rate_hz,
                self.band_s,
                self.horizontals,
                self.local_noise,
            )
            stretches.append(noise.draw(stop - first, rng))
        # Joining would copy a lone stretch, which may be months long.
        return stretches[0] if len(stretches) == 1 else np.concatenate(stretches, axis=2)

    def _stretch_edges(self, samples: int) -> list[int]:
        """The samples that bound the stretches in which the sites and the medium stay the same."""
        moves = [fault for fault in self.faults if fault.moved_east_km or fault.moved_north_km]
        changes: list[Fault | VelocityChange] = [*moves, *self.velocity_changes]
        edges = {0, samples}
        for change in changes:
            during = samples_during(change, samples, START_NS, self.rate_hz)
            edges.update((during.start, during.stop))
        return sorted(edges)

    def _site_at(self, site: Site, time_ns: int) -> Site:
        place = Point(site.lat, site.lon)
        for fault in self.faults:
            is_active = fault.station == site.station and fault.start_ns <= time_ns < fault.end_ns
            if is_active and (fault.moved_east_km or fault.moved_north_km):
                place = place.moved(fault.moved_east_km, fault.moved_north_km)
        return Site(site.station, place.lat, place.lon)

    def _medium_at(self, time_ns: int) -> Medium:
        dvv = self.medium.dvv
        for change in self.velocity_changes:
            if change.start_ns <= time_ns < change.end_ns:
                dvv = (1 + dvv) * (1 + change.dvv) - 1
        return replace(self.medium, dvv=dvv)

    def write(self, folder: Path, motion: Array, start_ns: int = START_NS) -> None:
        """Write stations.xml, and append the motion as recorded to the tree sds/."""
        mistyped = {site.station: site for site in self.mistyped}
        stated = [mistyped.get(site.station, site) for site in self.sites]
        metadata = folder / "stations.xml"
        write_stationxml(metadata, stated, self.rate_hz, self.horizontals, self.sensors)
        archive = folder / "sds"
        record(archive, self.sites, motion, start_ns, self.rate_hz, self.sensors, self.faults)
