"""Uneven source distributions, and Moho reflections to plant in a noise field."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.geodesy import destination, geodesics
from noisemon.simulate.field import NoiseField
from noisemon.simulate.world import Site, Sources


def lobe(azimuth_deg: float, width_deg: float, excess: float) -> Callable[[Array], Array]:
    """A strength for `ring_of_sources`: 1 all around, and 1 + `excess` at the azimuth."""
    sharpness = np.radians(width_deg) ** -2
    return lambda each: (
        1 + excess * np.exp(sharpness * (np.cos(np.radians(each - azimuth_deg)) - 1))
    )


def void(first_deg: float, last_deg: float) -> Callable[[Array], Array]:
    """A strength for `ring_of_sources`: nothing clockwise from one azimuth to the other."""
    return lambda each: 1.0 * ((each - first_deg) % 360 > (last_deg - first_deg) % 360)


def with_point_source(
    sources: Sources, lat: float, lon: float, rayleigh: float, love: float = 0.0
) -> Sources:
    """Add a mine or a scatterer. A power of 1 equals that of a whole even ring."""
    return Sources(*map(np.append, astuple(sources), (lat, lon, rayleigh, love)))


def disc_of_sources(sites: Sequence[Site], attenuation_per_km: float, count: int = 3000) -> Sources:
    """Sources of equal strength all over the ground, among the sites and far beyond them.

    Each one's power is what is left of it at the sites, which is how `transfer` takes it.
    """
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    centre = lat.mean(), lon.mean()
    radius_km = geodesics(*centre, lat, lon).distance_km.max() + 2 / attenuation_per_km
    number = np.arange(count) + 0.5
    places = destination(*centre, number * 180 * (3 - 5**0.5), radius_km * np.sqrt(number / count))
    typical_km = geodesics(*places, lat[:, None], lon[:, None]).distance_km.mean(axis=0)
    power = np.exp(-2 * attenuation_per_km * typical_km) / typical_km
    return Sources(*places, power / power.sum(), np.zeros(count))


@dataclass(frozen=True)
class Moho:
    """A flat crust over the mantle. `coherency` is that of SmS at its critical distance."""

    depth_km: float
    coherency: float = 0.04
    vs_km_s: float = 3.6
    mantle_vs_km_s: float = 4.5

    def spectrum(self, frequency_hz: Array, distance_km: Array) -> Array:
        """SmS and its multiple on both sides of zero lag, as (frequencies, *distances).

        Each bounce takes the plane-wave reflection coefficient of SH waves, with its phase.
        """
        total = np.zeros((len(frequency_hz), *distance_km.shape))
        critical = self.vs_km_s / self.mantle_vs_km_s
        for bounces in (1, 2):
            incidence = np.arctan2(distance_km / (2 * bounces), self.depth_km)
            ray_km = 2 * bounces * self.depth_km / np.cos(incidence)
            above = 2.8 * self.vs_km_s * np.cos(incidence)
            below = (
                3.3 * self.mantle_vs_km_s * np.sqrt(1 - (np.sin(incidence) / critical) ** 2 + 0j)
            )
            gain = ((above - below.conj()) / (above + below.conj())) ** bounces
            gain *= self.coherency * np.sqrt(2 * self.depth_km / (1 - critical**2) ** 0.5 / ray_km)
            phase = np.multiply.outer(frequency_hz, -2 * np.pi * ray_km / self.vs_km_s)
            total += np.abs(gain) * np.cos(phase + np.angle(gain))
        return total


def with_reflections(
    field: NoiseField, sites: Sequence[Site], rate_hz: float, moho: Moho
) -> NoiseField:
    """A vertical field whose correlations also hold the Moho's reflections."""
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    distance_km = geodesics(lat[:, None], lon[:, None], lat, lon).distance_km
    cross = field.mixing.astype(complex) @ field.mixing.conj().transpose(0, 2, 1)
    power = np.einsum("fii->f", cross).real / len(sites)
    added = moho.spectrum(fft.rfftfreq(field.frame, 1 / rate_hz), distance_km)
    values, vectors = np.linalg.eigh(cross + power[:, None, None] * added * (distance_km > 0))
    root = vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.conj().transpose(0, 2, 1)
    return replace(field, mixing=root.astype(np.complex64))
