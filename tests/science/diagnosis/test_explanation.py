import numpy as np
import pytest
from scipy import stats

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.explanation import (
    LOG_PRIORS,
    Marginal,
    log_gaussian,
    log_uniform,
    of_shifts,
)
from tests.science.diagnosis.scene import scene, setting_of
from tests.science.diagnosis.support import Fault, network_of

VALUES, STEP = np.linspace(-10, 10, 20_001, retstep=True)


def test_the_marginal_of_a_gaussian_has_its_area_mean_and_sigma():
    marginal = Marginal.of(stats.norm.logpdf(VALUES, 2, 0.5) + np.log(STEP) + 1000)
    assert marginal.log_odds == pytest.approx(1000)
    assert marginal.mean(VALUES) == pytest.approx(2)
    assert marginal.sigma(VALUES) == pytest.approx(0.5)


def test_impossible_trials_have_no_odds_and_still_a_mean():
    marginal = Marginal.of(np.full(3, -np.inf))
    assert marginal.log_odds == -np.inf
    assert np.isfinite(marginal.mean(np.arange(3.0)))


def test_the_priors_are_densities():
    assert log_gaussian(VALUES, 2, 0.5) == pytest.approx(stats.norm.logpdf(VALUES, 2, 0.5))
    density = np.exp(log_uniform(VALUES, 0.1, 10))
    assert density.sum() * STEP == pytest.approx(1, abs=0.01)
    assert density[np.abs(VALUES) < 1].sum() * STEP == pytest.approx(0.5, abs=0.01)


def test_every_cause_has_a_prior_and_health_the_highest():
    assert set(LOG_PRIORS) == set(Cause)
    assert max(LOG_PRIORS, key=LOG_PRIORS.get) is Cause.HEALTHY


def test_for_a_station_that_is_kept_out_it_is_health_that_needs_evidence():
    setting = setting_of(network_of(), standing={2: Cause.POSITION})
    assert setting.log_prior(Cause.POSITION, (2,)) > setting.log_prior(Cause.HEALTHY)
    assert setting.log_prior(Cause.POSITION, (3,)) == LOG_PRIORS[Cause.POSITION]


def test_an_explanation_by_shifts_takes_the_value_of_its_best_trial():
    contrast, _ = scene(Fault((5,), error_s=0.8))
    rows = contrast.layout.pairs_of(5)
    steps_s = np.linspace(-2, 2, 201)
    found, _ = of_shifts(contrast, Cause.CLOCK, (5,), rows, steps_s, -np.log(201), 10 * steps_s)
    assert found.value == pytest.approx(8, abs=3 * found.sigma)
    assert found.shift_s == pytest.approx(0.8, abs=0.1)
    assert 0 < found.log_odds < found.gain.sum()
