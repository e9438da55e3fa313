import numpy as np
import pytest

from noisemon.science.shear.diagnostics import diagnose
from noisemon.science.shear.sampler import ROUND_STEPS, Chains, advance


def log_density(point):
    """An exponential, and a Gaussian about ten times it: bounded, skewed and correlated."""
    x, y = point
    return -x - 0.5 * (y - 10 * x) ** 2 if x > 0 else -np.inf


def test_the_sampler_draws_from_a_known_distribution():
    chains = Chains(np.ones((1, 4, 2)))
    for _ in range(50):
        chains = advance(chains, log_density, np.eye(2))
    x, y = chains.settled.reshape(-1, 2).T
    assert (x.mean(), x.std(), np.std(y - 10 * x)) == pytest.approx((1, 1, 1), abs=0.08)
    assert np.mean(x < 0.1) == pytest.approx(1 - np.exp(-0.1), abs=0.015)
    assert diagnose(chains.settled).r_hat.max() < 1.02


def test_a_round_depends_on_nothing_but_the_saved_chains():
    first = advance(Chains(np.ones((1, 2, 2))), log_density, np.eye(2))
    unbroken = advance(first, log_density, np.eye(2))
    resumed = advance(Chains(first.states.copy(), first.scale), log_density, np.eye(2))
    np.testing.assert_array_equal(resumed.states, unbroken.states)
    assert resumed.steps == 2 * ROUND_STEPS
