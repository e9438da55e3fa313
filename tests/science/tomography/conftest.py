import pytest

from benchmarks._paths import planted_paths
from noisemon.science.tomography.kernels import fat_rays
from noisemon.science.tomography.problem import to_relative_slowness
from noisemon.science.tomography.regularise import without_outliers
from tests.science.tomography.cases import SLOW_PATCH


@pytest.fixture(scope="session")
def patch_paths():
    """The 300 paths among 25 stations over the slow patch, with 0.2% noise."""
    return planted_paths(SLOW_PATCH, 25, 300, (46, 9))


@pytest.fixture(scope="session")
def small_problem(patch_paths):
    """Half of those paths on coarse cells, which takes a millisecond to solve."""
    paths = patch_paths[:150]
    kernels = fat_rays(paths, cell_deg=0.3, wavelength_km=30)
    data = to_relative_slowness(paths.velocity_km_s, reference=3)
    return without_outliers(paths, kernels, data, smoothing_km=30, sigmas=4)
