"""Uneven source distributions, and Moho reflections to plant in a noise field."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from noisemon.science.angles import HALF_TURN_DEG, wrap_azimuth_deg
from noisemon.science.arrays import Array
from noisemon.science.geodesy import destination, geodesics
from noisemon.simulate.field import NoiseField
from noisemon.simulate.world import Site, Sources, coordinates

GOLDEN_ANGLE_HALF_TURNS = 3 - 5**0.5
"""137.5 degrees. Points that each turn by this from the last fill a disc without forming spokes."""
DISC_ATTENUATION_LENGTHS = 2
"""How far a disc of sources reaches beyond the sites. From there, 2% of the power gets through."""
CRUST_DENSITY_G_CM3 = 2.8
MANTLE_DENSITY_G_CM3 = 3.3
"""Round values for the rock on either side of a continental Moho."""
MOHO_BOUNCES = (1, 2)
"""SmS, and its first multiple."""


def lobe(azimuth_deg: float, width_deg: float, excess: float) -> Callable[[Array], Array]:
    """A strength for `ring_of_sources`: 1 all around, and 1 + `excess` at the azimuth.

    The lobe is a von Mises curve. If it is narrow, `width_deg` is its standard deviation.
    """
    concentration = np.radians(width_deg) ** -2

    def strength(source_deg: Array) -> Array:
        off_axis_rad = np.radians(source_deg - azimuth_deg)
        return np.asarray(1 + excess * np.exp(concentration * (np.cos(off_axis_rad) - 1)))

    return strength


def void(first_deg: float, last_deg: float) -> Callable[[Array], Array]:
    """A strength for `ring_of_sources`: 0 clockwise from one azimuth to the other, and else 1."""
    width_deg = wrap_azimuth_deg(last_deg - first_deg)

    def strength(source_deg: Array) -> Array:
        outside = wrap_azimuth_deg(source_deg - first_deg) > width_deg
        return outside.astype(float)

    return strength


def with_point_source(
    sources: Sources, lat: float, lon: float, rayleigh: float, love: float = 0.0
) -> Sources:
    """Add a mine or a scatterer. A power of 1 equals that of a whole even ring."""
    return Sources(
        lat=np.append(sources.lat, lat),
        lon=np.append(sources.lon, lon),
        rayleigh=np.append(sources.rayleigh, rayleigh),
        love=np.append(sources.love, love),
    )


def disc_of_sources(sites: Sequence[Site], attenuation_per_km: float, count: int = 3000) -> Sources:
    """Rayleigh sources of equal strength all over the ground, among the sites and far beyond them.

    Each one's power is what is left of it at the sites, which is how `transfer` takes it.
    """
    lat, lon = coordinates(sites)
    centre = lat.mean(), lon.mean()
    network_radius_km = geodesics(*centre, lat, lon).distance_km.max()
    radius_km = network_radius_km + DISC_ATTENUATION_LENGTHS / attenuation_per_km

    # On a sunflower's spiral, every source stands for the same area.
    number = np.arange(count) + 0.5
    azimuth_deg = number * HALF_TURN_DEG * GOLDEN_ANGLE_HALF_TURNS
    source_lat, source_lon = destination(*centre, azimuth_deg, radius_km * np.sqrt(number / count))

    paths = geodesics(source_lat, source_lon, lat[:, None], lon[:, None])
    mean_km = paths.distance_km.mean(axis=0)
    power = np.exp(-2 * attenuation_per_km * mean_km) / mean_km
    return Sources(source_lat, source_lon, rayleigh=power / power.sum(), love=np.zeros(count))


@dataclass(frozen=True)
class Moho:
    """A flat crust over the mantle. `coherency` is that of SmS at its critical distance."""

    depth_km: float
    coherency: float = 0.04
    vs_km_s: float = 3.6
    mantle_vs_km_s: float = 4.5

    def spectrum(self, frequency_hz: Array, distance_km: Array) -> Array:
        """The coherency of SmS and its multiple, as (frequencies, *distances).

        It is real, because the arrivals are alike on both sides of zero lag.
        """
        critical_ray_km = 2 * self.depth_km / (1 - self._critical_sine**2) ** 0.5
        total = np.zeros((len(frequency_hz), *distance_km.shape))
        for bounces in MOHO_BOUNCES:
            legs = 2 * bounces
            incidence_rad = np.arctan2(distance_km / legs, self.depth_km)
            ray_km = legs * self.depth_km / np.cos(incidence_rad)
            gain = self._reflection_coefficient(incidence_rad) ** bounces
            gain *= self.coherency * np.sqrt(critical_ray_km / ray_km)
            phase_rad = np.multiply.outer(frequency_hz, -2 * np.pi * ray_km / self.vs_km_s)
            total += np.abs(gain) * np.cos(phase_rad + np.angle(gain))
        return total

    @property
    def _critical_sine(self) -> float:
        """The sine of the angle of incidence beyond which the reflection is total."""
        return self.vs_km_s / self.mantle_vs_km_s

    def _reflection_coefficient(self, incidence_rad: Array) -> Array:
        """That of plane SH waves, (Z1 - Z2) / (Z1 + Z2), with Z = density * vs * cos(angle)."""
        refracted_sine = np.sin(incidence_rad) / self._critical_sine
        # Beyond the critical angle the cosine is imaginary. The conjugate is the root with which
        # the wave dies away into the mantle.
        refracted_cosine = np.sqrt(1 - refracted_sine**2 + 0j).conj()
        crust = CRUST_DENSITY_G_CM3 * self.vs_km_s * np.cos(incidence_rad)
        mantle = MANTLE_DENSITY_G_CM3 * self.mantle_vs_km_s * refracted_cosine
        return np.asarray((crust - mantle) / (crust + mantle))


def with_reflections(
    field: NoiseField, sites: Sequence[Site], rate_hz: float, moho: Moho
) -> NoiseField:
    """A vertical field whose correlations also hold the Moho's reflections."""
    lat, lon = coordinates(sites)
    distance_km = geodesics(lat[:, None], lon[:, None], lat, lon).distance_km
    coherency = moho.spectrum(fft.rfftfreq(field.frame, 1 / rate_hz), distance_km)
    coherency[:, distance_km == 0] = 0  # A site's own power stays as it is.

    cross_spectra = field.mixing.astype(complex) @ field.mixing.conj().transpose(0, 2, 1)
    mean_power = np.einsum("fii->f", cross_spectra).real / len(sites)
    cross_spectra += mean_power[:, None, None] * coherency
    return replace(field, mixing=_square_root(cross_spectra).astype(np.complex64))


def _square_root(matrices: Array) -> Array:
    """The roots of Hermitian matrices. Negative eigenvalues, which no field has, count as zero."""
    values, vectors = np.linalg.eigh(matrices)
    scaled_vectors = vectors * np.sqrt(np.maximum(values, 0))[:, None]
    return np.asarray(scaled_vectors @ vectors.conj().transpose(0, 2, 1))
