import numpy as np
import pytest

from noisemon.science.orientation import IN_PHASE, QUADRATURE, Cause, heading_votes, judge
from tests.science.orientation.planted import (
    SCATTERED,
    all_pairs,
    correlations,
    pointing,
    radial_deg,
)

SITES = SCATTERED[:2]


def test_the_angle_of_a_vote_is_its_own_stations_twist():
    traces = correlations(SITES, {0: pointing(20, 110), 1: pointing(-75, 15)})
    (votes,) = heading_votes(all_pairs(2), traces, traces[:, 0])
    assert np.angle(votes[:, QUADRATURE], deg=True) == pytest.approx([20, -75], abs=0.01)
    assert votes[:, IN_PHASE] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("delay_s", [2.5, 5])
def test_waves_that_have_slowed_since_the_template_give_the_same_angle(delay_s):
    template = correlations(SITES, {})[:, 0]
    traces = correlations(SITES, {1: pointing(30, 120)}, delay_s)
    (votes,) = heading_votes(all_pairs(2), traces, template)
    assert np.angle(votes[:, QUADRATURE], deg=True) == pytest.approx([0, 30], abs=0.01)
    assert votes[:, IN_PHASE] == pytest.approx(0, abs=0.01)


def test_a_vertical_that_is_reversed_turns_only_its_own_vote():
    template = correlations(SITES, {})[:, 0]
    traces = correlations(SITES, {1: np.diag([-1, 1, 1])})
    (votes,) = heading_votes(all_pairs(2), traces, template)
    assert np.abs(np.angle(votes[:, QUADRATURE], deg=True)) == pytest.approx([0, 180], abs=0.01)


def test_votes_of_pure_noise_have_unit_variance_and_give_no_heading():
    sites = np.exp(1j * np.arange(20))
    planted = correlations(sites, {})
    noise = 1e-9 * np.random.default_rng(0).standard_normal(planted.shape)
    found = heading_votes(all_pairs(20), noise, planted[:, 0])
    assert found.real.std(axis=(0, 1)) == pytest.approx(1, abs=0.1)
    assert found.imag.std(axis=(0, 1)) == pytest.approx(1, abs=0.1)
    assert set(judge(all_pairs(20), found, radial_deg(sites)).cause) == {Cause.NO_WAVE}


def test_a_pair_without_data_casts_no_vote():
    planted = correlations(SITES, {})
    assert np.all(heading_votes(all_pairs(2), np.zeros_like(planted), planted[:, 0]) == 0)
