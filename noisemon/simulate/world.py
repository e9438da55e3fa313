"""A medium with dispersive surface waves, the sites on it, and the noise sources around them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG, HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, destination, geodesics, unit_vectors

Wave = Literal["rayleigh", "love"]
Curve = Callable[[Array], Array]
"""A function from periods in s to phase velocities in km/s."""

COMPONENTS = "ZNE"
"""Up, north and east, in the order of every array of motion. A vertical network has the first."""
FREQUENCY_STEP = 0.001
"""The share of the frequency, either way, over which the group velocity is differenced."""
POINTS_PER_PATH = 400
"""Where the anomalies are sampled: every 15 km on the path from the most distant ring."""
PATHS_AT_ONCE = 64
"""The points of this many paths fit in the processor's cache, which is where they are quick."""
RING_RADIUS_NETWORKS = 8
"""A ring's radius over the network's. From that far, the fronts arrive nearly plane."""
MAX_RING_RADIUS_KM = 6000
"""Keeps the ring around a continental network well short of the antipode."""
JITTER_SHARES = 0.2, 0.8
"""Where a scattered site may lie across its square, so that no two come very close."""
SITE_DECIMALS = 4
"""Coordinates are given to about 10 m, as in real metadata."""
MIN_DISTANCE_KM = 1e-3
"""Keeps the amplitude finite at a site that stands on a source."""


@dataclass(frozen=True)
class SmoothCurve:
    """Phase velocity in km/s that rises from `slow` to `fast`, half-way at `knee_s`."""

    slow: float
    fast: float
    knee_s: float

    def __call__(self, period_s: Array) -> Array:
        """The phase velocity at each period."""
        deficit_km_s = (self.fast - self.slow) / (1 + (period_s / self.knee_s) ** 2)
        return np.asarray(self.fast - deficit_km_s)


@dataclass(frozen=True)
class Anomaly:
    """A Gaussian patch in which velocities differ by the fraction `change` at the centre."""

    lat: float
    lon: float
    radius_km: float
    """The standard deviation of the Gaussian."""
    change: float


@dataclass(frozen=True)
class Medium:
    """The ground, in which waves follow great circles. By default it is like continental crust."""

    rayleigh: Curve = field(default=SmoothCurve(slow=2.8, fast=3.9, knee_s=18.0))
    love: Curve = field(default=SmoothCurve(slow=3.1, fast=4.4, knee_s=20.0))
    anomalies: tuple[Anomaly, ...] = ()
    dvv: float = 0.0
    """Changes all of the rock's velocities by this fraction."""
    attenuation_per_km: float = 0.0
    """Amplitudes fall as exp(-attenuation * distance)."""
    ellipticity: float = 0.8
    """The Rayleigh wave's horizontal amplitude over its vertical one."""

    def phase_velocity(self, wave: Wave, period_s: Array) -> Array:
        """The phase velocity in km/s, away from any anomaly."""
        curve = self.rayleigh if wave == "rayleigh" else self.love
        # In faster rock a period has a longer wavelength, so the curve shifts as well as scales.
        speed_up = 1 + self.dvv
        return curve(period_s * speed_up) * speed_up

    def group_velocity(self, wave: Wave, period_s: Array) -> Array:
        """U = df / d(f / c) in km/s, for the frequency f and phase velocity c."""
        below = 1 - FREQUENCY_STEP
        above = 1 + FREQUENCY_STEP
        wavenumber_below = below / self.phase_velocity(wave, period_s / below)
        wavenumber_above = above / self.phase_velocity(wave, period_s / above)
        return np.asarray(2 * FREQUENCY_STEP / (wavenumber_above - wavenumber_below))

    def slowness_factor(self, lat_a: Array, lon_a: Array, lat_b: Array, lon_b: Array) -> Array:
        """The factor by which the anomalies lengthen each path's travel time. Ends broadcast."""
        start, end = np.broadcast_arrays(unit_vectors(lat_a, lon_a), unit_vectors(lat_b, lon_b))
        shape = start.shape[:-1]
        if not self.anomalies:
            return np.ones(shape)
        start = start.reshape(-1, 3)
        end = end.reshape(-1, 3)
        factor = np.empty(len(start))
        for first in range(0, len(start), PATHS_AT_ONCE):
            batch = slice(first, first + PATHS_AT_ONCE)
            change = self._velocity_change(_points_between(start[batch], end[batch]))
            factor[batch] = np.mean(1 / (1 + change), axis=-1)
        return factor.reshape(shape)

    def _velocity_change(self, points: Array) -> Array:
        """The sum of the anomalies at unit vectors of shape (3, paths, points)."""
        change = np.zeros(points.shape[1:])
        for anomaly in self.anomalies:
            centre = unit_vectors(anomaly.lat, anomaly.lon)[:, None, None]
            away_km = np.linalg.norm(points - centre, axis=0) * EARTH_RADIUS_KM
            change += anomaly.change * np.exp(-0.5 * (away_km / anomaly.radius_km) ** 2)
        return change


def _points_between(start: Array, end: Array) -> Array:
    """Unit vectors, (3, paths, points), above equal pieces of the chords between (paths, 3) ends.

    The coordinates come first because numpy sums slowly over a short last axis.
    """
    share = (np.arange(POINTS_PER_PATH) + 0.5) / POINTS_PER_PATH
    points: Array = start.T.copy()[..., None] * (1 - share)
    points += end.T[..., None] * share
    points /= np.linalg.norm(points, axis=0)
    return points


@dataclass(frozen=True)
class Site:
    """Where a station stands. `station` is its network and code, as in XX.S01."""

    station: str
    lat: float
    lon: float


def coordinates(sites: Sequence[Site]) -> tuple[Array, Array]:
    """The sites' latitudes and longitudes in degrees, each (sites,)."""
    lat = np.array([site.lat for site in sites])
    lon = np.array([site.lon for site in sites])
    return lat, lon


def scattered_sites(
    count: int, size_km: float, rng: np.random.Generator, centre: tuple[float, float] = (46.0, 9.0)
) -> list[Site]:
    """Stations XX.S01, XX.S02, ... on a jittered grid that is `size_km` across."""
    side = int(np.ceil(np.sqrt(count)))
    occupied = rng.permutation(side * side)[:count]
    squares = np.stack(np.divmod(occupied, side), axis=1)
    places = squares + rng.uniform(*JITTER_SHARES, squares.shape)
    north_km, east_km = (places / side - 0.5).T * size_km
    azimuth_deg = np.degrees(np.arctan2(east_km, north_km))
    lat, lon = destination(*centre, azimuth_deg, np.hypot(north_km, east_km))
    lat = lat.round(SITE_DECIMALS)
    lon = lon.round(SITE_DECIMALS)
    digits = max(len(str(count)), 2)
    return [Site(f"XX.S{k + 1:0{digits}}", float(lat[k]), float(lon[k])) for k in range(count)]


@dataclass(frozen=True)
class Sources:
    """Independent noise sources, with the power that each gives to either wave; all (sources,)."""

    lat: Array
    lon: Array
    rayleigh: Array
    love: Array

    def power(self, wave: Wave) -> Array:
        """The power that each source gives to the wave, as it is at the sites."""
        return self.rayleigh if wave == "rayleigh" else self.love


def ring_of_sources(
    sites: Sequence[Site],
    strength: Callable[[Array], Array] = np.ones_like,
    love: float = 0.6,
    count: int = 360,
) -> Sources:
    """Distant sources all around, whose Rayleigh power sums to 1 at a strength of 1.

    `strength` takes the azimuths that the noise comes from, in degrees. `love` is the power of
    Love waves over that of Rayleigh waves.
    """
    lat, lon = coordinates(sites)
    x, y, z = unit_vectors(lat, lon).mean(axis=0)
    centre_lat = np.degrees(np.arctan2(z, np.hypot(x, y)))
    centre_lon = np.degrees(np.arctan2(y, x))
    network_radius_km = geodesics(centre_lat, centre_lon, lat, lon).distance_km.max()
    # The extra kilometre gives a lone site a ring too.
    radius_km = min(RING_RADIUS_NETWORKS * network_radius_km + 1, MAX_RING_RADIUS_KM)
    azimuth_deg = (np.arange(count) + 0.5) * FULL_TURN_DEG / count
    source_lat, source_lon = destination(centre_lat, centre_lon, azimuth_deg, radius_km)
    power = strength(azimuth_deg) / count
    return Sources(source_lat, source_lon, rayleigh=power, love=love * power)


def component_count(horizontals: bool) -> int:
    """How many components a site records."""
    return len(COMPONENTS) if horizontals else 1


def recorded_waves(horizontals: bool) -> list[Wave]:
    """The waves that a site feels. Love waves do not move the ground up or down."""
    return ["rayleigh", "love"] if horizontals else ["rayleigh"]


def transfer(
    sites: Sequence[Site], sources: Sources, medium: Medium, wave: Wave, horizontals: bool
) -> Callable[[Array], Array]:
    """A function from frequencies in Hz to (frequencies, sites * components, sources) gains.

    A gain is amplitude * polarisation * exp(-2 pi i f t), for the phase travel time t.
    Components are up, or up, north and east.
    """
    lat, lon = coordinates(sites)
    site_lat = lat[:, None]
    site_lon = lon[:, None]
    paths = geodesics(sources.lat, sources.lon, site_lat, site_lon)
    slowness_factor = medium.slowness_factor(sources.lat, sources.lon, site_lat, site_lon)
    equivalent_km = paths.distance_km * slowness_factor
    amplitude = _amplitude(sources.power(wave), paths.distance_km, medium.attenuation_per_km)
    polarisation = _polarisation(wave, paths.back_azimuth_deg, medium.ellipticity)
    recorded = np.stack(polarisation[: component_count(horizontals)], axis=1)
    weights = (recorded * amplitude[:, None]).astype(np.complex64)

    def gains_at(frequency_hz: Array) -> Array:
        cycles_per_km = frequency_hz / medium.phase_velocity(wave, 1 / frequency_hz)
        delays = _phase_delays(cycles_per_km[:, None, None] * equivalent_km)
        gains: Array = delays[:, :, None] * weights
        return gains.reshape(len(frequency_hz), -1, gains.shape[-1])

    return gains_at


def _amplitude(power: Array, distance_km: Array, attenuation_per_km: float) -> Array:
    """Spread and attenuated, (sites, sources); sqrt(power) at a source's mean distance."""
    mean_km = distance_km.mean(axis=0)
    spread = np.sqrt(power * mean_km / np.maximum(distance_km, MIN_DISTANCE_KM))
    return np.asarray(spread * np.exp(-attenuation_per_km * (distance_km - mean_km)))


def _polarisation(wave: Wave, back_azimuth_deg: Array, ellipticity: float) -> list[Array]:
    """Motion up, north and east. Rayleigh motion is retrograde, and Love motion across the ray."""
    heading_rad = np.radians(back_azimuth_deg + HALF_TURN_DEG)
    if wave == "rayleigh":
        radial = 1j * ellipticity
        up = np.ones_like(heading_rad)
        return [up, radial * np.cos(heading_rad), radial * np.sin(heading_rad)]
    return [np.zeros_like(heading_rad), -np.sin(heading_rad), np.cos(heading_rad)]


def _phase_delays(cycles: Array) -> Array:
    """exp(-2 pi i cycles), in single precision. Overwrites `cycles`."""
    # Whole cycles go first, so that single precision is enough for the rest. Taking off the floor
    # is several times quicker than the remainder operator.
    cycles -= np.floor(cycles)
    cycles *= -2 * np.pi
    angle_rad = cycles.astype(np.float32)
    delays = np.empty(cycles.shape, np.complex64)
    delays.real = np.cos(angle_rad)
    delays.imag = np.sin(angle_rad)
    return delays
