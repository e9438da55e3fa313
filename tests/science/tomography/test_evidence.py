import numpy as np
import pytest

from noisemon.science.tomography.evidence import Evidence, neighbouring_groups
from tests.science.tomography.cases import dense, paths_between


@pytest.fixture(scope="module")
def evidence(small_problem):
    return Evidence(small_problem.paths, small_problem.kernels, lengths_km=[15, 60])


def test_the_cost_is_that_of_the_gaussian_likelihood_of_the_used_paths(small_problem, evidence):
    used = np.arange(len(small_problem.paths)) % 4 != 0
    best = evidence.best(small_problem.data, used)
    matrix = dense(small_problem.kernels)[used]
    data = small_problem.data[used]
    covariance = matrix @ np.linalg.inv(best.precision.toarray()) @ matrix.T
    covariance += np.diag(best.variance[used])
    _, log_determinant = np.linalg.slogdet(covariance)
    assert best.cost == pytest.approx(data @ np.linalg.solve(covariance, data) + log_determinant)


@pytest.mark.parametrize("sigma", [0.01, 0.04])
def test_planted_noise_is_found(small_problem, evidence, sigma):
    noisy = np.random.default_rng(0).normal(small_problem.data, sigma)
    best = evidence.best(noisy, np.ones(len(noisy), bool))
    assert np.sqrt(np.median(best.variance)) == pytest.approx(sigma, rel=0.15)


def test_many_paths_are_sampled_by_a_few_compact_groups():
    lons = np.random.default_rng(0).uniform(-20, 20, 4000)
    groups = neighbouring_groups(paths_between(*[(0, lon, 1, lon) for lon in lons]))
    assert 3 <= len(groups) <= 6
    for group in groups:
        assert len(group) <= 300
        assert np.ptp(lons[group]) < 4
    assert np.ptp(lons[np.concatenate(groups)]) > 30
