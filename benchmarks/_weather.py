"""Simulated months with storms, turning sources, earthquakes, gaps and velocity changes.

The numbers describe no real ocean. They are chosen to make the sources unsteady in every way that
could mislead the clock monitor.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import destination
from noisemon.simulate.field import NoiseField, noise_field
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.world import (
    Medium,
    Site,
    Sources,
    ring_of_sources,
    scattered_sites,
    transfer,
)
from noisemon.times import DAY, DAY_S, HOUR

RATE_HZ = 1.0
BAND_S = (3.0, 30.0)

# The weather takes a new state at each step, and changes linearly between them.
STEPS_PER_DAY = 4
STEP_SAMPLES = round(DAY_S / STEPS_PER_DAY * RATE_HZ)

# Each of the thirteen noise fields has a ring of sources, and is drawn in frames. Both are kept
# small, for speed.
SOURCE_COUNT = 240
FRAME_SAMPLES = 2048

# An even background and each station's own noise, as powers relative to a unit ring of sources.
BACKGROUND_POWER = 0.6
LOCAL_NOISE_POWER = 0.8

# Beams from fixed azimuths. A concentration of 5 makes each about 25 degrees wide.
BEAM_COUNT = 12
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

    def write(self, folder: Path) -> None:
        """Write stations.xml and the archive sds/."""
        rng = np.random.default_rng(self.seed)
        sites = scattered_sites(self.stations, self.size_km, rng)
        faults = [*self.faults, *_outages(sites, self.days, rng)]
        network = Network(sites, rate_hz=RATE_HZ, horizontals=self.horizontals, faults=faults)
        steps = [VelocityStep(first_day=0, dvv=0.0), *self.velocity_steps]
        end_days = [*(step.first_day for step in self.velocity_steps), self.days]
        seasons = [
            _season(network, Medium(dvv=step.dvv), end_day - step.first_day, rng)
            for step, end_day in zip(steps, end_days, strict=True)
        ]
        network.write(folder, np.concatenate(seasons, axis=2))


def _outages(sites: Sequence[Site], days: int, rng: np.random.Generator) -> list[Fault]:
    outages = []
    for site in sites:
        count = rng.poisson(days / DAYS_BETWEEN_OUTAGES)
        for day in rng.uniform(0, days, count):
            start_ns = int(START_NS + day * DAY)
            end_ns = start_ns + int(rng.exponential(MEAN_OUTAGE_NS))
            outages.append(Fault(site.station, start_ns, end_ns, silent=True))
    return outages


def _season(network: Network, medium: Medium, days: int, rng: np.random.Generator) -> Array:
    """The (sites, components, samples) ground velocity of some days in which the medium stays."""
    step_count = STEPS_PER_DAY * days
    sample_count = step_count * STEP_SAMPLES
    centres_deg = np.arange(BEAM_COUNT) * FULL_TURN_DEG / BEAM_COUNT
    beam_powers = _beam_powers(centres_deg, step_count, rng)

    even = partial(np.full_like, fill_value=BACKGROUND_POWER)
    motion = _field(network, medium, even, LOCAL_NOISE_POWER).draw(sample_count, rng)
    time_in_steps = np.arange(sample_count) / STEP_SAMPLES
    for centre_deg, power_by_step in zip(centres_deg, beam_powers, strict=True):
        beam = _field(network, medium, partial(_beam_shape, centre_deg), local_noise=0)
        power = np.interp(time_in_steps, np.arange(step_count + 1), power_by_step)
        motion += beam.draw(sample_count, rng) * np.sqrt(power).astype(np.float32)

    earthquake_count = rng.poisson(days / DAYS_BETWEEN_EARTHQUAKES)
    for first in rng.integers(0, sample_count - EARTHQUAKE_SAMPLES, earthquake_count):
        motion[..., first : first + EARTHQUAKE_SAMPLES] += _earthquake(network, medium, rng)
    return motion


def _field(
    network: Network, medium: Medium, power_at: Callable[[Array], Array], local_noise: float
) -> NoiseField:
    """The noise of a ring of sources, whose power is a function of azimuth in degrees."""
    sources = ring_of_sources(network.sites, power_at, count=SOURCE_COUNT)
    return noise_field(
        network.sites,
        sources,
        medium,
        RATE_HZ,
        BAND_S,
        network.horizontals,
        local_noise,
        frame=FRAME_SAMPLES,
    )


def _beam_shape(centre_deg: float, azimuth_deg: Array) -> Array:
    return BEAM_PEAK_POWER * _von_mises(azimuth_deg - centre_deg, BEAM_CONCENTRATION)


def _von_mises(angle_deg: Array, concentration: float) -> Array:
    """A bell on the circle, exp(concentration * (cos(angle) - 1)), with a peak of 1."""
    return np.asarray(np.exp(concentration * (np.cos(np.radians(angle_deg)) - 1)))


def _beam_powers(centres_deg: Array, step_count: int, rng: np.random.Generator) -> Array:
    """The (beams, steps + 1) factors on each beam's power."""
    first_heading_deg = rng.uniform(0, FULL_TURN_DEG)
    heading_deg = first_heading_deg + np.cumsum(rng.normal(0, HEADING_STEP_DEG, step_count + 1))
    storm_power = np.ones(step_count + 1)
    storm_begins = rng.random(step_count) < 1 / STEPS_BETWEEN_STORMS
    for step in np.flatnonzero(storm_begins):
        storm_power[step : step + STORM_STEPS] *= rng.uniform(*STORM_POWERS)
        heading_deg[step:] += rng.normal(0, STORM_SWING_DEG)
    return storm_power * _von_mises(heading_deg - centres_deg[:, None], HEADING_CONCENTRATION)


def _earthquake(network: Network, medium: Medium, rng: np.random.Generator) -> Array:
    """The (sites, components, samples) Rayleigh waves of an earthquake at a random place."""
    site = network.sites[0]
    azimuth_deg = rng.uniform(0, FULL_TURN_DEG, 1)
    distance_km = rng.uniform(*EARTHQUAKE_DISTANCES_KM, 1)
    lat, lon = destination(site.lat, site.lon, azimuth_deg, distance_km)
    source = Sources(lat, lon, np.ones(1), np.ones(1))
    gains_at = transfer(network.sites, source, medium, "rayleigh", network.horizontals)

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
