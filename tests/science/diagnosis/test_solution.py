import numpy as np
import pytest

from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.solution import Shifts, exposure, solve
from tests.science.diagnosis.support import grid_km, network_of

LAYOUT = network_of(grid_km(4, 3)).layout
OMEGA = 1.2
LAG_S = LAYOUT.distance_km[:, None] / 3 * np.array([-1, 1])


def measured(shift_s, strength=10.0, blocks=1, noise=1.0):
    """The Shifts of single ticks whose waves have moved by (pairs, sides)."""
    pairs = len(LAYOUT.a)
    random = np.random.default_rng(0)
    match = noise * random.standard_normal((pairs, blocks, 4)).view(complex)
    strength = np.broadcast_to(strength, (pairs, 2))
    match += (strength * np.exp(-1j * OMEGA * shift_s))[:, None]
    ticks = np.arange(blocks)
    matches = Blocks(match, np.ones((pairs, blocks)), ticks, ticks + 1)
    return Shifts.of(matches, strength, np.full(pairs, 1e4), np.full((pairs, 2), OMEGA), LAG_S)


def by_clocks(errors_s):
    error_s = np.zeros(LAYOUT.stations)
    error_s[list(errors_s)] = list(errors_s.values())
    return error_s, (error_s[LAYOUT.b] - error_s[LAYOUT.a])[:, None] * np.ones(2)


def solution_of(shifts):
    free = np.zeros((LAYOUT.stations, shifts.shift_s.shape[1]), bool)
    return solve(LAYOUT, shifts, np.array(0.005), free)


def test_uneven_sources_turn_a_short_path_more_than_a_long_one():
    short, usual, long = exposure(2 * np.pi * np.array([3, 6, -12]))
    assert short > usual > long
    assert np.isfinite(exposure(np.zeros(1))).all()


@pytest.mark.parametrize("strength", [1.0, 10.0])
def test_weak_and_strong_matches_give_the_shift_without_bias(strength):
    shifts = measured(0.2, strength, blocks=100)
    assert shifts.shift_s.mean() == pytest.approx(0.2, abs=0.03)
    assert shifts.shift_s.var() == pytest.approx(np.median(shifts.variance_s2), rel=0.15)


def test_a_match_that_is_half_a_cycle_off_measures_nothing():
    assert np.isinf(measured(np.pi / OMEGA).variance_s2).all()


def test_wrong_clocks_are_measured_and_do_not_leak_into_their_neighbours():
    error_s, shift_s = by_clocks({4: 0.6, 5: -0.4})
    solution = solution_of(measured(shift_s, noise=0))
    assert solution.error_s[:, 0] == pytest.approx(error_s, abs=0.01)


def test_the_sigmas_of_healthy_clocks_cover_their_scatter():
    solution = solution_of(measured(0.0, blocks=100))
    assert 0.7 < np.std(solution.error_s / solution.sigma_s) < 1.1


def test_a_change_of_velocity_under_one_sided_noise_is_no_clock_error():
    solution = solution_of(measured(0.01 * LAG_S, strength=np.array([0, 30.0]), noise=0))
    assert solution.error_s == pytest.approx(0, abs=0.01)


def test_one_wild_pair_moves_no_station_far():
    _, shift_s = by_clocks({})
    shift_s[0] = 1.2
    assert np.abs(solution_of(measured(shift_s, noise=0)).error_s).max() < 0.05


def test_a_station_without_waves_has_a_useless_sigma():
    strength = np.where(LAYOUT.touching(LAYOUT.mask([0])), 0, 10.0)[:, None]
    sigma_s = solution_of(measured(0.0, strength)).sigma_s[:, 0]
    assert sigma_s[0] > 100
    assert sigma_s[1:].max() < 0.1
