"""A medium with dispersive surface waves, and the noise sources around it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import EARTH_RADIUS_KM, destination, geodesics, unit_vectors

Wave = Literal["rayleigh", "love"]
Curve = Callable[[Array], Array]


@dataclass(frozen=True)
class SmoothCurve:
    """Phase velocity in km/s that rises from `slow` to `fast`, half-way at `knee_s`."""

    slow: float
    fast: float
    knee_s: float

    def __call__(self, period_s: Array) -> Array:
        return np.asarray(self.fast - (self.fast - self.slow) / (1 + (period_s / self.knee_s) ** 2))


@dataclass(frozen=True)
class Anomaly:
    """A Gaussian patch in which velocities differ by the fraction `change` at the centre."""

    lat: float
    lon: float
    radius_km: float
    change: float


@dataclass(frozen=True)
class Medium:
    """Waves follow great circles. `dvv` changes the rock's velocities by that fraction."""

    rayleigh: Curve = field(default=SmoothCurve(2.8, 3.9, 18.0))
    love: Curve = field(default=SmoothCurve(3.1, 4.4, 20.0))
    anomalies: tuple[Anomaly, ...] = ()
    dvv: float = 0.0
    attenuation_per_km: float = 0.0
    ellipticity: float = 0.8

    def phase_velocity(self, wave: Wave, period_s: Array) -> Array:
        curve = self.rayleigh if wave == "rayleigh" else self.love
        return curve(period_s * (1 + self.dvv)) * (1 + self.dvv)

    def group_velocity(self, wave: Wave, period_s: Array) -> Array:
        low, high = (k / self.phase_velocity(wave, period_s / k) for k in (0.999, 1.001))
        return np.asarray(0.002 / (high - low))

    def slowness_factor(self, lat_a: Array, lon_a: Array, lat_b: Array, lon_b: Array) -> Array:
        """How much the anomalies lengthen the travel time of each path."""
        a, b = np.broadcast_arrays(unit_vectors(lat_a, lon_a), unit_vectors(lat_b, lon_b))
        if not self.anomalies:
            return np.ones(a.shape[:-1])
        share = ((np.arange(400) + 0.5) / 400)[:, None]
        points = a[..., None, :] * (1 - share) + b[..., None, :] * share
        points /= np.linalg.norm(points, axis=-1, keepdims=True)
        change = np.zeros(points.shape[:-1])
        for patch in self.anomalies:
            away = np.linalg.norm(points - unit_vectors(patch.lat, patch.lon), axis=-1)
            change += patch.change * np.exp(-0.5 * (away * EARTH_RADIUS_KM / patch.radius_km) ** 2)
        return np.asarray(np.mean(1 / (1 + change), axis=-1))


@dataclass(frozen=True)
class Site:
    station: str
    lat: float
    lon: float


@dataclass(frozen=True)
class Sources:
    """Independent noise sources, with the power that each gives to either wave."""

    lat: Array
    lon: Array
    rayleigh: Array
    love: Array


def ring_of_sources(
    sites: Sequence[Site],
    strength: Callable[[Array], Array] = np.ones_like,
    love: float = 0.6,
    count: int = 360,
) -> Sources:
    """Distant sources all around. `strength` takes the azimuths that the noise comes from."""
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    x, y, z = unit_vectors(lat, lon).mean(axis=0)
    centre = np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))
    radius_km = min(8 * geodesics(*centre, lat, lon).distance_km.max() + 1, 6000)
    azimuth_deg = (np.arange(count) + 0.5) * 360 / count
    power = strength(azimuth_deg) / count
    return Sources(*destination(*centre, azimuth_deg, radius_km), power, love * power)


def scattered_sites(
    count: int, size_km: float, rng: np.random.Generator, centre: tuple[float, float] = (46.0, 9.0)
) -> list[Site]:
    """Stations XX.S01, XX.S02, ... on a jittered grid that is `size_km` across."""
    side = int(np.ceil(count**0.5))
    cells = np.stack(np.divmod(rng.permutation(side * side)[:count], side), axis=1)
    north, east = ((cells + rng.uniform(0.2, 0.8, cells.shape)) / side - 0.5).T * size_km
    lat, lon = destination(*centre, np.degrees(np.arctan2(east, north)), np.hypot(north, east))
    width = max(len(str(count)), 2)
    places = enumerate(zip(lat.round(4).tolist(), lon.round(4).tolist(), strict=True), 1)
    return [Site(f"XX.S{number:0{width}}", *place) for number, place in places]


def transfer(
    sites: Sequence[Site], sources: Sources, medium: Medium, wave: Wave, horizontals: bool
) -> Callable[[Array], Array]:
    """A function from frequencies to (frequencies, sites * components, sources) gains.

    Components are up, or up, north and east. Rayleigh motion is retrograde, and Love motion is
    across the ray. The amplitude is 1 at a source's mean distance from the sites.
    """
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T[..., None]
    paths = geodesics(sources.lat, sources.lon, lat, lon)
    length_km = paths.distance_km * medium.slowness_factor(sources.lat, sources.lon, lat, lon)
    typical_km = paths.distance_km.mean(axis=0)
    gain = np.sqrt(getattr(sources, wave) * typical_km / np.maximum(paths.distance_km, 1e-3))
    gain = gain * np.exp(-medium.attenuation_per_km * (paths.distance_km - typical_km))
    onward = np.radians(paths.back_azimuth_deg + 180)
    if wave == "rayleigh":
        radial = 1j * medium.ellipticity
        motion = [np.ones_like(onward), radial * np.cos(onward), radial * np.sin(onward)]
    else:
        motion = [np.zeros_like(onward), -np.sin(onward), np.cos(onward)]
    weights = (np.stack(motion[: 3 if horizontals else 1], axis=1) * gain[:, None]).astype("c8")

    def at(frequency_hz: Array) -> Array:
        wavenumber = frequency_hz / medium.phase_velocity(wave, 1 / frequency_hz)
        angle = (-2 * np.pi * (wavenumber[:, None, None] * length_km % 1)).astype(np.float32)
        gains: Array = (np.cos(angle) + 1j * np.sin(angle))[:, :, None] * weights
        return gains.reshape(len(frequency_hz), -1, gains.shape[-1])

    return at
