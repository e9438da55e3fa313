import numpy as np
import pytest

from noisemon.science.shear.diagnostics import diagnose, has_converged


@pytest.fixture
def independent():
    return np.random.default_rng(0).standard_normal((4000, 4, 2))


def test_correlated_states_count_as_fewer_samples(independent):
    values = independent[..., :1]
    for k in range(1, len(values)):
        values[k] += 0.8 * values[k - 1]
    found = diagnose(values)
    assert found.r_hat < 1.01
    assert found.effective_samples == pytest.approx(16_000 * (1 - 0.8) / (1 + 0.8), rel=0.2)


def test_a_chain_apart_from_the_others_raises_r_hat(independent):
    independent[:, 0, 1] += 3
    assert diagnose(independent).r_hat[1] > 1.4


def test_a_drift_that_all_chains_share_raises_r_hat(independent):
    independent += np.linspace(0, 4, 4000)[:, None, None]
    assert np.all(diagnose(independent).r_hat > 1.2)


def test_convergence_needs_both_agreement_and_enough_samples():
    assert has_converged(1.1, 100)
    assert not has_converged(1.11, 1000)
    assert not has_converged(1.0, 99)
    assert not has_converged(np.nan, np.nan)
