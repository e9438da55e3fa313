import numpy as np

from noisemon.science.tomography.regularise import cautious_weight, without_outliers

SIGMAS = 4


def with_errors(problem, errors):
    """The problem posed afresh, with errors added to its data."""
    return without_outliers(problem.paths, problem.kernels, problem.data + errors, 30, SIGMAS)


def test_gaussian_errors_give_no_outliers_and_no_more_smoothing(small_problem):
    problem = with_errors(small_problem, np.random.default_rng(0).normal(0, 0.005, 150))
    assert problem.used.all()
    assert cautious_weight(problem, SIGMAS) == 1


def test_gross_outliers_are_dropped_without_more_smoothing(small_problem):
    errors = np.random.default_rng(0).normal(0, 0.005, 150)
    errors[[10, 70, 130]] = 0.2, -0.2, 0.3
    problem = with_errors(small_problem, errors)
    assert np.flatnonzero(~problem.used).tolist() == [10, 70, 130]
    assert cautious_weight(problem, SIGMAS) == 1


def test_a_long_tail_is_smoothed_until_the_misfit_has_at_most_doubled(small_problem):
    problem = with_errors(small_problem, 0.003 * np.random.default_rng(0).standard_t(2, 150))
    weight = cautious_weight(problem, SIGMAS)
    close = problem.residuals(problem.solve())[problem.used]
    smooth = problem.residuals(problem.smoothed(weight).solve())[problem.used]
    assert weight > 2
    assert np.sum(smooth**2) <= 2 * np.sum(close**2)
