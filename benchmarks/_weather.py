"""Simulated months with storms, turning sources, earthquakes, gaps and velocity changes.

The numbers describe no real ocean. They are chosen to make the sources unsteady in every way that
could mislead the clock monitor.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks._local_noise import add_local_noise
from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point, destination
from noisemon.simulate.field import NoiseField, noise_field
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.world import (
    Medium,
    Site,
    Sources,
    component_count,
    ring_of_sources,
    scattered_sites,
    transfer,
)
from noisemon.times import DAY, DAY_S, HOUR, ceil_to

RATE_HZ = 1.0
BAND_S = (3.0, 30.0)

# The weather takes a new state at each step, and changes linearly between them.
STEPS_PER_DAY = 4
STEP_NS = DAY // STEPS_PER_DAY
STEP_SAMPLES = round(DAY_S / STEPS_PER_DAY * RATE_HZ)

# Each state's noise has a ring of sources, and is drawn in frames. Both are kept small, for speed.
SOURCE_COUNT = 240
FRAME_SAMPLES = 2048

# An even background and each station's own noise, as powers relative to a unit ring of sources.
BACKGROUND_POWER = 0.6
LOCAL_NOISE_POWER = 0.8

# Beams from fixed azimuths. A concentration of 5 makes each about 25 degrees wide.
BEAM_COUNT = 12
BEAM_CENTRES_DEG = np.arange(BEAM_COUNT) * FULL_TURN_DEG / BEAM_COUNT
BEAM_PEAK_POWER = 3
BEAM_CONCENTRATION = 5

# The beams near the weather's heading are the strong ones, and that heading walks at random.
HEADING_CONCENTRATION = 3
HEADING_STEP_DEG = 12

# About once a week, a storm multiplies the beams' power for 30 hours, and swings the heading.
STEPS_BETWEEN_STORMS = 28
STORM_STEPS = 5
STORM_POWERS = (4, 15)
STORM_SWING_DEG = 60

# A station falls silent about twice a month.
DAYS_BETWEEN_OUTAGES = 15
MEAN_OUTAGE_NS = 8 * HOUR

# An earthquake is a burst with a coda, 10 to 1,000 times the noise.
DAYS_BETWEEN_EARTHQUAKES = 2
EARTHQUAKE_DISTANCES_KM = (300, 3000)
EARTHQUAKE_DECADES = (1, 3)
EARTHQUAKE_SAMPLES = 4096
EARTHQUAKE_LOWEST_HZ = 0.02
CODA_DECAY_SAMPLES = 150
NOISE_RMS_M_S = 3e-7

DAYS_PER_YEAR = 365.25


class VelocityStep(NamedTuple):
    """From `first_day` on, waves are faster than at the start by the fraction `dvv`."""

    first_day: int
    dvv: float


@dataclass(frozen=True)
class Weather:
    """A network of scattered stations, and all that happens to it. `seed` decides the chances."""

    stations: int
    days: int
    seed: int
    size_km: float = 250
    faults: tuple[Fault, ...] = ()
    velocity_steps: tuple[VelocityStep, ...] = ()
    horizontals: bool = False
    seasonal_dvv: float = 0.0
    """The amplitude of a yearly swing in velocity."""
    mistyped_km: tuple[tuple[str, float], ...] = ()
    """Stations whose metadata place them so far east of where they stand."""

    @property
    def station_days(self) -> int:
        """How much is recorded, if the outages are counted in."""
        return self.stations * self.days

    def write(self, folder: Path) -> None:
        """Write stations.xml and the archive sds/."""
        rng = np.random.default_rng(self.seed)
        sites = scattered_sites(self.stations, self.size_km, rng)
        east_km = dict(self.mistyped_km)
        network = Network(
            sites,
            rate_hz=RATE_HZ,
            horizontals=self.horizontals,
            faults=[*self.faults, *_outages(sites, self.days, rng), *self._transports()],
            mistyped=[_moved(s, east_km[s.station], 0) for s in sites if s.station in east_km],
        )
        motion = self._microseism(sites, rng)
        add_local_noise(motion, RATE_HZ, BAND_S, NOISE_RMS_M_S, rng)
        earthquake_count = rng.poisson(self.days / DAYS_BETWEEN_EARTHQUAKES)
        for first in rng.integers(0, motion.shape[-1] - EARTHQUAKE_SAMPLES, earthquake_count):
            motion[..., first : first + EARTHQUAKE_SAMPLES] += _earthquake(network, rng)
        network.write(folder, motion)

    def _microseism(self, sites: Sequence[Site], rng: np.random.Generator) -> Array:
        """The (sites, components, samples) ground velocity of the ocean's noise.

        Each state's noise fades in over the step before it, and out over the step after it. The
        powers of independent fields add, so the cross-spectra pass linearly from state to state.
        """
        step_count = STEPS_PER_DAY * self.days
        beam_powers = _beam_powers(step_count, rng)
        dvv = self._dvv_by_state(step_count, rng)
        fade = np.sqrt(1 - np.abs(np.linspace(-1, 1, 2 * STEP_SAMPLES, endpoint=False)))
        fade = fade.astype(np.float32)
        # The first state fades in and the last fades out in a spare step at either end.
        shape = len(sites), component_count(self.horizontals), (step_count + 2) * STEP_SAMPLES
        motion = np.zeros(shape, np.float32)
        for k in range(step_count + 1):
            sources = _sources(sites, beam_powers[:, k])
            standing = [self._site_at(site, START_NS + k * STEP_NS) for site in sites]
            field = self._field(standing, sources, Medium(dvv=dvv[k]))
            first = k * STEP_SAMPLES
            motion[..., first : first + len(fade)] += field.draw(len(fade), rng) * fade
        return motion[..., STEP_SAMPLES:-STEP_SAMPLES]

    def _field(self, sites: Sequence[Site], sources: Sources, medium: Medium) -> NoiseField:
        return noise_field(
            sites,
            sources,
            medium,
            RATE_HZ,
            BAND_S,
            self.horizontals,
            LOCAL_NOISE_POWER,
            NOISE_RMS_M_S,
            FRAME_SAMPLES,
        )

    def _dvv_by_state(self, step_count: int, rng: np.random.Generator) -> Array:
        day = np.arange(step_count + 1) / STEPS_PER_DAY
        dvv = np.zeros(len(day))
        for step in self.velocity_steps:
            dvv[day >= step.first_day] = step.dvv
        season_rad = 2 * np.pi * (day / DAYS_PER_YEAR + rng.random())
        return np.asarray(dvv + self.seasonal_dvv * np.sin(season_rad))

    def _moves(self) -> list[Fault]:
        return [fault for fault in self.faults if fault.moved_east_km or fault.moved_north_km]

    def _site_at(self, site: Site, time_ns: int) -> Site:
        for move in self._moves():
            if move.station == site.station and move.start_ns <= time_ns < move.end_ns:
                return _moved(site, move.moved_east_km, move.moved_north_km)
        return site

    def _transports(self) -> list[Fault]:
        """A station is silent in the step in which it moves, when the two sites' noise is mixed."""
        silences = []
        for move in self._moves():
            for time_ns in (move.start_ns, move.end_ns):
                arrival_ns = ceil_to(time_ns, STEP_NS)
                silences.append(Fault(move.station, arrival_ns - STEP_NS, arrival_ns, silent=True))
        return silences


def _moved(site: Site, east_km: float, north_km: float) -> Site:
    place = Point(site.lat, site.lon).moved(east_km, north_km)
    return Site(site.station, place.lat, place.lon)


def _outages(sites: Sequence[Site], days: int, rng: np.random.Generator) -> list[Fault]:
    outages = []
    for site in sites:
        count = rng.poisson(days / DAYS_BETWEEN_OUTAGES)
        for day in rng.uniform(0, days, count):
            start_ns = int(START_NS + day * DAY)
            end_ns = start_ns + int(rng.exponential(MEAN_OUTAGE_NS))
            outages.append(Fault(site.station, start_ns, end_ns, silent=True))
    return outages


def _sources(sites: Sequence[Site], beam_powers: Array) -> Sources:
    """The ring of sources that holds the background, and the beams with these powers."""

    def power_at(azimuth_deg: Array) -> Array:
        shapes = _von_mises(azimuth_deg - BEAM_CENTRES_DEG[:, None], BEAM_CONCENTRATION)
        return np.asarray(BACKGROUND_POWER + BEAM_PEAK_POWER * beam_powers @ shapes)

    return ring_of_sources(sites, power_at, count=SOURCE_COUNT)


def _von_mises(angle_deg: Array, concentration: float) -> Array:
    """A bell on the circle, exp(concentration * (cos(angle) - 1)), with a peak of 1."""
    return np.asarray(np.exp(concentration * (np.cos(np.radians(angle_deg)) - 1)))


def _beam_powers(step_count: int, rng: np.random.Generator) -> Array:
    """The (beams, steps + 1) factors on each beam's power."""
    first_heading_deg = rng.uniform(0, FULL_TURN_DEG)
    heading_deg = first_heading_deg + np.cumsum(rng.normal(0, HEADING_STEP_DEG, step_count + 1))
    storm_power = np.ones(step_count + 1)
    storm_begins = rng.random(step_count) < 1 / STEPS_BETWEEN_STORMS
    for step in np.flatnonzero(storm_begins):
        storm_power[step : step + STORM_STEPS] *= rng.uniform(*STORM_POWERS)
        heading_deg[step:] += rng.normal(0, STORM_SWING_DEG)
    return storm_power * _von_mises(heading_deg - BEAM_CENTRES_DEG[:, None], HEADING_CONCENTRATION)


def _earthquake(network: Network, rng: np.random.Generator) -> Array:
    """The (sites, components, samples) Rayleigh waves of an earthquake at a random place."""
    site = network.sites[0]
    azimuth_deg = rng.uniform(0, FULL_TURN_DEG, 1)
    distance_km = rng.uniform(*EARTHQUAKE_DISTANCES_KM, 1)
    lat, lon = destination(site.lat, site.lon, azimuth_deg, distance_km)
    source = Sources(lat, lon, np.ones(1), np.ones(1))
    gains_at = transfer(network.sites, source, network.medium, "rayleigh", network.horizontals)

    coda = np.exp(-np.arange(EARTHQUAKE_SAMPLES) / CODA_DECAY_SAMPLES)
    burst = rng.standard_normal(EARTHQUAKE_SAMPLES) * coda
    # The medium has no velocity at zero frequency, so that is left out here and padded in below.
    frequency_hz = np.fft.rfftfreq(EARTHQUAKE_SAMPLES, 1 / RATE_HZ)[1:]
    spectra = gains_at(frequency_hz)[..., 0].T * np.fft.rfft(burst)[1:]
    spectra[:, frequency_hz <= EARTHQUAKE_LOWEST_HZ] = 0
    waves = np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), EARTHQUAKE_SAMPLES)

    times_the_noise = 10 ** rng.uniform(*EARTHQUAKE_DECADES)
    motion = waves * NOISE_RMS_M_S * times_the_noise
    return np.asarray(motion.reshape(len(network.sites), -1, EARTHQUAKE_SAMPLES))
