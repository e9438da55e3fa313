import numpy as np
import pytest

from noisemon.science.geodesy import KM_PER_DEGREE, unit_vectors
from noisemon.science.tomography.kernels import build_kernels, fat_rays, finite_frequency_kernel
from noisemon.science.tomography.paths import distances_km
from noisemon.science.tomography.sensitivity import KernelKind
from tests.science.tomography.cases import paths_between


@pytest.mark.parametrize(
    ("length_deg", "wavelength_km"), [(6, 220), (15, 220), (15, 400), (40, 650)]
)
def test_the_kernel_integrates_to_the_travel_time_of_the_ray(length_deg, wavelength_km):
    step_km = wavelength_km / 40
    step_deg = step_km / KM_PER_DEGREE
    # The points are offset so that none falls on a station, where the kernel is singular.
    lats = np.arange(-30 + step_deg / 2, 30, step_deg)
    lons = np.arange(-12 + step_deg / 3, length_deg + 12, step_deg)
    lat, lon = np.reshape(np.meshgrid(lats, lons), (2, -1))
    away_km = distances_km(unit_vectors([0, 0], [0, length_deg]), unit_vectors(lat, lon))
    length_km = length_deg * KM_PER_DEGREE
    kernel = finite_frequency_kernel(*away_km, length_km, wavelength_km)
    area_km2 = np.cos(np.radians(lat)) * step_km**2
    excess = kernel @ area_km2 / length_km - 1
    assert 0.026 < excess < 0.042


def test_kernels_feel_the_fresnel_zone_and_rays_do_not():
    along_the_equator = paths_between((0, 0, 0, 20))
    share_off_the_ray = {}
    for kind in KernelKind:
        kernels = build_kernels(kind, along_the_equator, cell_deg=0.5, wavelength_km=400)
        weights = kernels.adjoint(np.ones(1))
        assert weights.sum() == pytest.approx(1)
        assert weights @ kernels.grid.lon == pytest.approx(10, abs=0.1)
        share_off_the_ray[kind] = weights[np.abs(kernels.grid.lat) > 1.2].sum()
    assert share_off_the_ray[KernelKind.FAT_RAY] < 0.02
    assert share_off_the_ray[KernelKind.FINITE_FREQUENCY] > 0.2


def test_a_fat_ray_is_an_eighth_of_a_wavelength_wide():
    along_a_meridian = paths_between((-3, 0.05, 3, 0.05))
    kernels = fat_rays(along_a_meridian, cell_deg=0.1, wavelength_km=160)
    off_the_ray_km = (kernels.grid.lon - 0.05) * KM_PER_DEGREE
    width_km = np.sqrt(kernels.adjoint(np.ones(1)) @ off_the_ray_km**2)
    assert width_km == pytest.approx(160 / 8, rel=0.1)
