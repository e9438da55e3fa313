"""Whole maps, against the ground that their paths were integrated through."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks._paths import planted_paths, squares
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.science.geodesy import geodesics, unit_vectors
from noisemon.science.tomography import MapOptions, Paths, finite_frequency_kernel, velocity_map
from noisemon.science.tomography.paths import distances_km
from tests.science.tomography.cases import SLOW_PATCH, correlation, patch


@pytest.mark.parametrize(
    ("centre", "size_km", "period_s"),
    [
        pytest.param((25, 121.5), 20, 1, id="basin"),
        pytest.param((-17, 180), 600, 10, id="antimeridian"),
        pytest.param((65, 0), 3500, 30, id="continent"),
        pytest.param((-89, 30), 800, 10, id="pole"),
        pytest.param((0, 20), 3000, 80, id="long period"),
    ],
)
def test_a_slow_patch_comes_back_anywhere_on_the_sphere(centre, size_km, period_s):
    truth = patch(*centre, radius_km=size_km / 7)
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


def test_sigma_covers_the_error_and_the_noise_is_found(patch_paths):
    found = velocity_map(patch_paths, 10)
    error_km_s = np.abs(found.velocity_km_s - SLOW_PATCH(found.lat, found.lon))[found.resolved]
    assert np.mean(error_km_s < 2 * found.sigma_km_s[found.resolved]) > 0.9
    assert np.median(found.sigma_km_s[found.resolved]) < 0.03
    assert found.error_km_s == pytest.approx(0.002 * 3, rel=0.3)
    assert found.used.mean() > 0.99

    busy = found.paths >= 15
    edge = found.paths == 1
    assert np.median(found.resolution_km[busy]) < np.median(found.resolution_km[edge])
    assert np.median(found.sigma_km_s[busy]) < np.median(found.sigma_km_s[edge])
    assert not found.resolved[found.paths == 0].any()


def test_outliers_are_removed(patch_paths):
    wrong = np.arange(len(patch_paths)) % 15 == 0
    skipped_cycle = np.resize([1.15, 0.85], len(patch_paths))
    velocity_km_s = patch_paths.velocity_km_s * np.where(wrong, skipped_cycle, 1)
    found = velocity_map(replace(patch_paths, velocity_km_s=velocity_km_s), 10)
    assert not found.used[wrong].any()
    assert found.used[~wrong].mean() > 0.97
    assert found.smoothing_weight < 3
    assert correlation(found, SLOW_PATCH) > 0.93


def test_paths_are_weighted_by_their_uncertainties(patch_paths):
    precise = np.arange(len(patch_paths)) % 3 == 0
    sigma_km_s = np.where(precise, 0.006, 0.3)
    velocity_km_s = np.random.default_rng(0).normal(patch_paths.velocity_km_s, sigma_km_s)
    noisy = replace(patch_paths, velocity_km_s=velocity_km_s)
    unweighted = velocity_map(noisy, 10)
    weighted = velocity_map(replace(noisy, sigma_km_s=sigma_km_s), 10)
    assert correlation(weighted, SLOW_PATCH) > 0.9
    assert correlation(weighted, SLOW_PATCH) > correlation(unweighted, SLOW_PATCH) + 0.1


def through_finite_frequency_kernels(paths, truth, wavelength_km):
    """The paths with the velocities that waves of this length would show, and some noise."""
    lat, lon = np.mgrid[-14.9:15:0.25, 5.1:35:0.25].reshape(2, -1)
    points = unit_vectors(lat, lon)
    area = np.cos(np.radians(lat))
    slowness = 1 / truth(lat, lon)
    exact_km_s = []
    for ends, length_km in zip(paths.ends.swapaxes(0, 1), paths.length_km, strict=True):
        # The kernel is singular at a station, so no point is taken to be nearer than 9 km.
        away_km = np.maximum(distances_km(ends, points), 9)
        weights = finite_frequency_kernel(*away_km, length_km, wavelength_km) * area
        exact_km_s.append(1 / np.average(slowness, weights=weights))
    return replace(paths, velocity_km_s=np.random.default_rng(0).normal(exact_km_s, 0.01))


@pytest.mark.parametrize("kernel", ["fat-ray", "finite-frequency"])
def test_long_periods_use_the_kernel_that_the_data_follow(kernel):
    truth = squares(5)
    paths = planted_paths(truth, 22, 1800, (0, 20), noise=0.003)
    if kernel == "finite-frequency":
        paths = through_finite_frequency_kernels(paths, truth, wavelength_km=210)
    found = velocity_map(paths, 60)
    assert found.kernel == kernel
    assert correlation(found, truth) > 0.75


def test_paths_too_short_for_the_kernel_are_rays(patch_paths):
    assert velocity_map(patch_paths[:60], 100).kernel == "fat-ray"


def test_a_uniform_medium_gives_a_uniform_map(patch_paths):
    paths = patch_paths[:80]
    found = velocity_map(replace(paths, velocity_km_s=np.full(len(paths), 3.0)), 10)
    assert found.velocity_km_s == pytest.approx(3.0)
    assert found.resolved.sum() > 100
    assert np.all(found.sigma_km_s > 0)


def test_settings_override_the_automatic_choices(patch_paths):
    options = MapOptions(cell_deg=0.2, smoothing_km=30, smoothing_weight=1)
    close = velocity_map(patch_paths, 10, options)
    smooth = velocity_map(patch_paths, 10, replace(options, smoothing_weight=1000))
    assert close.cell_deg == 0.2
    assert close.smoothing_km == 30
    assert np.ptp(smooth.velocity_km_s) < 0.7 * np.ptp(close.velocity_km_s)
    assert np.median(smooth.resolution_km) > 1.5 * np.median(close.resolution_km)


def test_too_few_paths_give_a_reason(patch_paths):
    with pytest.raises(NotEnoughDataError, match="too few paths: 6"):
        velocity_map(patch_paths[:6], 10)
    one_path_repeated = patch_paths[np.zeros(50, int)]
    with pytest.raises(NotEnoughDataError, match="too few paths: 1"):
        velocity_map(one_path_repeated, 10)


def test_too_many_cells_are_refused(patch_paths):
    with pytest.raises(InputError, match="larger cells"):
        velocity_map(patch_paths, 10, MapOptions(cell_deg=0.001))


def test_a_map_without_a_resolved_cell_gives_a_reason(patch_paths):
    with pytest.raises(NotEnoughDataError, match="no cell is crossed by 99 or more paths"):
        velocity_map(patch_paths[:20], 10, MapOptions(min_cell_paths=99))


def test_paths_of_no_length_are_left_out(patch_paths):
    paths = patch_paths[np.arange(40)]  # Indexing by an array makes a copy.
    paths.lat_b[0] = paths.lat_a[0]
    paths.lon_b[0] = paths.lon_a[0]
    found = velocity_map(paths, 10)
    assert not found.used[0]
    assert np.isnan(found.predicted_km_s[0])
    assert np.isfinite(found.predicted_km_s[1:]).all()


def test_stations_on_one_meridian_give_a_map_along_it():
    def velocity_km_s(lat):
        """Slowness is linear in latitude, so a path has the velocity of its middle."""
        return 1 / (1 / 3 + 0.005 * lat)

    lat_a, lat_b = np.array(np.triu_indices(8, 1), float)
    lon = np.zeros_like(lat_a)
    unknown = np.full_like(lat_a, np.nan)
    paths = Paths(lat_a, lon, lat_b, lon, velocity_km_s((lat_a + lat_b) / 2), unknown)
    found = velocity_map(paths, 10)
    expected_km_s = velocity_km_s(found.lat[found.resolved])
    assert found.velocity_km_s[found.resolved] == pytest.approx(expected_km_s, rel=0.01)
