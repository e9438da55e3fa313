"""Simulated months with storms, turning sources, earthquakes, gaps and velocity changes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisemon.science.geodesy import destination
from noisemon.simulate.field import noise_field
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.world import Medium, Sources, ring_of_sources, scattered_sites, transfer
from noisemon.times import DAY, HOUR

RATE_HZ, BAND_S = 1.0, (3.0, 30.0)
_STEP = round(6 * 3600 * RATE_HZ)


@dataclass(frozen=True)
class Weather:
    """`dvv` lists (first day, fraction)."""

    stations: int
    days: int
    seed: int
    size_km: float = 250
    faults: tuple[Fault, ...] = ()
    dvv: tuple[tuple[int, float], ...] = ()
    horizontals: bool = False

    def write(self, folder: Path) -> None:
        rng = np.random.default_rng(self.seed)
        sites = scattered_sites(self.stations, self.size_km, rng)
        outages = [
            Fault(site.station, start, start + int(rng.exponential(8 * HOUR)), silent=True)
            for site in sites
            for start in (START_NS + rng.uniform(0, self.days, rng.poisson(self.days / 15)) * DAY)
            .astype(int)
            .tolist()
        ]
        faults = [*self.faults, *outages]
        network = Network(sites, rate_hz=RATE_HZ, horizontals=self.horizontals, faults=faults)
        edges = [0, *(day for day, _ in self.dvv), self.days]
        values = [0.0, *(value for _, value in self.dvv)]
        parts = [
            self._season(network, Medium(dvv=value), last - first, rng)
            for first, last, value in zip(edges, edges[1:], values, strict=False)
        ]
        network.write(folder, np.concatenate(parts, axis=2))

    def _season(self, network, medium, days, rng):
        """An even background, under twelve beams 25 degrees wide whose strengths keep changing."""

        def field(strength, local_noise):
            sources = ring_of_sources(network.sites, strength, count=240)
            settings = RATE_HZ, BAND_S, self.horizontals, local_noise
            return noise_field(network.sites, sources, medium, *settings, frame=2048)

        steps, centres = 4 * days, np.arange(12) * 30.0
        heading = rng.uniform(0, 360) + np.cumsum(rng.normal(0, 12, steps + 1))
        storm = np.ones(steps + 1)
        for step in np.flatnonzero(rng.random(steps) < 1 / 28):
            storm[step : step + 5] *= rng.uniform(4, 15)
            heading[step:] += rng.normal(0, 60)
        power = storm * np.exp(3 * (np.cos(np.radians(heading - centres[:, None])) - 1))
        time = np.arange(steps * _STEP) / _STEP
        motion = field(lambda azimuth: np.full_like(azimuth, 0.6), 0.8).draw(len(time), rng)
        for centre, level in zip(centres, power, strict=True):
            beam = field(lambda a, c=centre: 3 * np.exp(5 * (np.cos(np.radians(a - c)) - 1)), 0)
            gain = np.sqrt(np.interp(time, np.arange(steps + 1), level)).astype(np.float32)
            motion += beam.draw(len(time), rng) * gain
        for first in rng.integers(0, len(time) - 4096, rng.poisson(days / 2)):
            motion[..., first : first + 4096] += self._earthquake(network, medium, rng)
        return motion

    def _earthquake(self, network, medium, rng):
        """A burst with a coda, from 300 to 3,000 km away, 10 to 1,000 times the noise."""
        site = network.sites[0]
        place = destination(site.lat, site.lon, rng.uniform(0, 360, 1), rng.uniform(300, 3000, 1))
        source = Sources(*place, np.ones(1), np.ones(1))
        frequency_hz = np.fft.rfftfreq(4096, 1 / RATE_HZ)[1:]
        gains = transfer(network.sites, source, medium, "rayleigh", self.horizontals)
        burst = rng.standard_normal(4096) * np.exp(-np.arange(4096) / 150)
        spectra = gains(frequency_hz)[..., 0].T * np.fft.rfft(burst)[1:] * (frequency_hz > 0.02)
        motion = (
            np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), 4096) * 3e-7 * 10 ** rng.uniform(1, 3)
        )
        return motion.reshape(len(network.sites), -1, 4096)
