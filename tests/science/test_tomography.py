from dataclasses import replace

import numpy as np
import pytest

from benchmarks._paths import planted_paths, squares
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.science.geodesy import KM_PER_DEGREE, geodesics, unit_vectors
from noisemon.science.tomography import (
    MapOptions,
    Paths,
    appraisal,
    finite_frequency_kernel,
    velocity_map,
)
from noisemon.science.tomography.grid import Box, Grid
from noisemon.science.tomography.kernels import fat_rays, finite_frequency
from noisemon.science.tomography.paths import distances_km


def patch(lat, lon, radius_km, change=-0.08):
    def velocity(at_lat, at_lon):
        away_km = geodesics(lat, lon, at_lat, at_lon).distance_km
        return 3 * (1 + change * np.exp(-0.5 * (away_km / radius_km) ** 2))

    return velocity


def correlation(found, truth):
    lat, lon, velocity = (x[found.resolved] for x in (found.lat, found.lon, found.velocity_km_s))
    return np.corrcoef(velocity, truth(lat, lon))[0, 1]


def one_path(lat_a, lon_a, lat_b, lon_b):
    return Paths(*np.array([[lat_a, lon_a, lat_b, lon_b, 4, np.nan]], float).T)


@pytest.fixture(scope="module")
def slow_patch():
    truth = patch(46.3, 9.4, 40)
    return truth, planted_paths(truth, 25, 300, (46, 9))


@pytest.mark.parametrize(
    ("centre", "size_km", "period_s"),
    [
        ((25, 121.5), 20, 1),
        ((-17, 180), 600, 10),
        ((65, 0), 3500, 30),
        ((-89, 30), 800, 10),
        ((0, 20), 3000, 80),
    ],
    ids=["basin", "antimeridian", "continent", "pole", "long period"],
)
def test_a_slow_patch_comes_back_anywhere_on_the_sphere(centre, size_km, period_s):
    truth = patch(*centre, size_km / 7)
    found = velocity_map(planted_paths(truth, 25, size_km, centre), period_s)
    slowest = np.argmin(np.where(found.resolved, found.velocity_km_s, np.inf))
    assert geodesics(*centre, found.lat[slowest], found.lon[slowest]).distance_km < size_km / 12
    assert found.velocity_km_s[slowest] == pytest.approx(3 * 0.92, rel=0.025)
    assert correlation(found, truth) > 0.93
    assert np.all(np.abs(found.lon) <= 180)


def test_a_checkerboard_of_six_percent_is_recovered():
    truth = squares(1.5)
    found = velocity_map(planted_paths(truth, 45, 700, (20, 100), noise=0.005), 10)
    assert correlation(found, truth) > 0.85
    assert found.held_out_explained > 0.8
    assert found.checker_correlation > 0.7


def test_sigma_covers_the_error_and_the_noise_is_found(slow_patch):
    truth, paths = slow_patch
    found = velocity_map(paths, 10)
    error = np.abs(found.velocity_km_s - truth(found.lat, found.lon))[found.resolved]
    assert np.mean(error < 2 * found.sigma_km_s[found.resolved]) > 0.9
    assert np.median(found.sigma_km_s[found.resolved]) < 0.03
    assert found.error_km_s == pytest.approx(0.002 * 3, rel=0.3)
    assert found.used.mean() > 0.99
    busy, edge = found.paths >= 15, found.paths == 1
    assert np.median(found.resolution_km[busy]) < np.median(found.resolution_km[edge])
    assert np.median(found.sigma_km_s[busy]) < np.median(found.sigma_km_s[edge])
    assert not found.resolved[found.paths == 0].any()


def test_outliers_are_removed(slow_patch):
    truth, paths = slow_patch
    wrong = np.arange(len(paths)) % 15 == 0
    skipped = paths.velocity_km_s * np.where(wrong, np.resize([1.15, 0.85], len(paths)), 1)
    found = velocity_map(replace(paths, velocity_km_s=skipped), 10)
    assert not found.used[wrong].any()
    assert found.used[~wrong].mean() > 0.97
    assert found.smoothing_weight < 3
    assert correlation(found, truth) > 0.93


def test_paths_are_weighted_by_their_uncertainties(slow_patch):
    truth, paths = slow_patch
    sigma = np.where(np.arange(len(paths)) % 3, 0.3, 0.006)
    noisy = replace(
        paths, velocity_km_s=np.random.default_rng(0).normal(paths.velocity_km_s, sigma)
    )
    weighted = correlation(velocity_map(replace(noisy, sigma_km_s=sigma), 10), truth)
    assert weighted > 0.9
    assert weighted > correlation(velocity_map(noisy, 10), truth) + 0.1


def test_long_periods_use_the_kernel_that_the_data_follow():
    truth = squares(5)
    rays = planted_paths(truth, 22, 1800, (0, 20), noise=0.003)
    lat, lon = np.mgrid[-14.9:15:0.25, 5.1:35:0.25].reshape(2, -1)
    points, velocity = unit_vectors(lat, lon), []
    for ends, length_km in zip(rays.ends.swapaxes(0, 1), rays.length_km, strict=True):
        away_km = np.maximum(distances_km(ends, points), 9)
        weights = finite_frequency_kernel(*away_km, length_km, 210) * np.cos(np.radians(lat))
        velocity.append(1 / np.average(1 / truth(lat, lon), weights=weights))
    scattered = replace(rays, velocity_km_s=np.random.default_rng(0).normal(velocity, 0.01))
    for paths, kernel in ((rays, "fat-ray"), (scattered, "finite-frequency")):
        found = velocity_map(paths, 60)
        assert found.kernel == kernel
        assert correlation(found, truth) > 0.75


def test_paths_too_short_for_the_kernel_are_rays(slow_patch):
    assert velocity_map(slow_patch[1][:60], 100).kernel == "fat-ray"


def test_a_uniform_medium_gives_a_uniform_map(slow_patch):
    found = velocity_map(replace(slow_patch[1], velocity_km_s=np.full(300, 3.0)), 10)
    assert found.velocity_km_s == pytest.approx(3.0)
    assert found.resolved.sum() > 100 and np.all(found.sigma_km_s > 0)


def test_settings_override_the_automatic_choices(slow_patch):
    options = MapOptions(cell_deg=0.2, smoothing_km=30, smoothing_weight=1)
    close, smooth = (
        velocity_map(slow_patch[1], 10, replace(options, smoothing_weight=w)) for w in (1, 1000)
    )
    assert (close.cell_deg, close.smoothing_km) == (0.2, 30)
    assert np.ptp(smooth.velocity_km_s) < 0.7 * np.ptp(close.velocity_km_s)
    assert np.median(smooth.resolution_km) > 1.5 * np.median(close.resolution_km)


def test_a_grid_too_fine_for_the_covariance_is_appraised_on_a_coarser_one(slow_patch, monkeypatch):
    exact = velocity_map(slow_patch[1], 10, MapOptions(cell_deg=0.1))
    monkeypatch.setattr(appraisal, "MAX_CELLS", 700)
    rough = velocity_map(slow_patch[1], 10, MapOptions(cell_deg=0.1))
    assert len(rough.lat) > 700
    for name in ("sigma_km_s", "resolution_km"):
        ratio = (getattr(rough, name) / getattr(exact, name))[exact.resolved]
        assert np.median(ratio) == pytest.approx(1, abs=0.2)


def test_too_few_paths_give_a_reason(slow_patch):
    paths = slow_patch[1]
    with pytest.raises(NotEnoughDataError, match="too few paths: 6"):
        velocity_map(paths[:6], 10)
    with pytest.raises(NotEnoughDataError, match="too few paths: 1"):
        velocity_map(paths[np.zeros(50, int)], 10)
    with pytest.raises(InputError, match="larger cells"):
        velocity_map(paths, 10, MapOptions(cell_deg=0.001))


def test_paths_of_no_length_are_left_out(slow_patch):
    paths = slow_patch[1]
    ends = {
        n: np.r_[getattr(paths, n[:-1] + "a")[0], getattr(paths, n)[1:]] for n in ("lat_b", "lon_b")
    }
    found = velocity_map(replace(paths, **ends), 10)
    assert not found.used[0] and np.isfinite(found.predicted_km_s[1:]).all()


def test_stations_on_one_meridian_give_a_map_along_it():
    a, b = np.triu_indices(8, 1)
    lat, zero = np.arange(8.0), np.zeros(len(a))
    velocity = 1 / (1 / 3 + 0.005 * (lat[a] + lat[b]) / 2)
    found = velocity_map(Paths(lat[a], zero, lat[b], zero, velocity, zero + np.nan), 10)
    expected = 1 / (1 / 3 + 0.005 * found.lat[found.resolved])
    assert found.velocity_km_s[found.resolved] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("length_deg", "wavelength_km"), [(6, 220), (15, 220), (15, 400), (40, 650)]
)
def test_the_kernel_integrates_to_the_travel_time_of_the_ray(length_deg, wavelength_km):
    step = wavelength_km / 40 / KM_PER_DEGREE
    lat, lon = np.mgrid[-30 + step / 2 : 30 : step, -12 + step / 3 : length_deg + 12 : step]
    points, length_km = unit_vectors(lat.ravel(), lon.ravel()), length_deg * KM_PER_DEGREE
    ends = distances_km(unit_vectors([0, 0], [0, length_deg]), points)
    kernel = finite_frequency_kernel(*ends, length_km, wavelength_km)
    integral = kernel @ np.cos(np.radians(lat.ravel())) * (step * KM_PER_DEGREE) ** 2
    assert integral == pytest.approx(length_km, rel=0.05)


def test_kernels_feel_the_fresnel_zone_and_rays_do_not():
    path, felt = one_path(0, 0, 0, 20), []
    for build in (fat_rays, finite_frequency):
        kernels = build(path, 0.5, 400)
        weights = kernels.adjoint(np.ones(1))
        assert weights.sum() == pytest.approx(1)
        assert weights @ kernels.grid.lon == pytest.approx(10, abs=0.1)
        felt.append(weights[np.abs(kernels.grid.lat) > 1.2].sum())
    assert felt[0] < 0.02 and felt[1] > 0.2


def test_resolution_is_the_width_of_a_gaussian_kernel():
    grid = Grid(Box(0.1, 50, 0, (60, 90)), np.arange(5400))
    centres = np.repeat(unit_vectors([53.05], [4.55]), 3, axis=0)
    widths_km = np.array([15, 30, 70])
    kernels = np.exp(-0.5 * (distances_km(centres, grid.centres) / widths_km[:, None]) ** 2)
    found = appraisal.gaussian_widths_km(0.01 * kernels * grid.area_km2, centres, grid)
    assert found == pytest.approx(widths_km, rel=0.05)
