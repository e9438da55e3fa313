import numpy as np
import pytest

from noisemon.science.velocity_change import velocity_changes
from tests.science.velocity_change.planted import PERIOD_S, correlations, noise, separate_pairs

STACKS = 100


def measured(current, floor_rad=0.0):
    """Against the sum of stacks of unit rms, each about half signal and half white noise."""
    count, lags = current.shape
    layout = separate_pairs(count)
    signal = correlations(np.zeros(count))
    signal *= 0.7 / signal.std()
    reference = STACKS * signal + noise(count, 0.7 * np.sqrt(STACKS), seed=1)
    white_spectrum = np.full(layout.size // 2 + 1, lags, np.float32)
    weight = np.full(count, STACKS, np.float32)
    return velocity_changes(layout, current, reference, weight, white_spectrum, floor_rad)


def test_both_methods_recover_each_of_more_pairs_than_one_block_holds():
    change = np.linspace(-0.005, 0.005, 150)
    found = measured(correlations(change) + noise(150, 0.02))
    assert found.stretching == pytest.approx(change, abs=6e-4)
    assert found.windows == pytest.approx(change, abs=6e-4)
    assert np.polyfit(change, found.stretching, 1)[0] == pytest.approx(1, abs=0.03)
    assert np.polyfit(change, found.windows, 1)[0] == pytest.approx(1, abs=0.03)


def test_changes_between_the_points_of_the_grid_are_recovered():
    change = [-0.021, -0.002, 0.0, 0.002, 0.013]
    found = measured(correlations(change) + noise(5, 0.001))
    assert found.stretching == pytest.approx(change, rel=0.01, abs=1e-4)


@pytest.mark.parametrize("change", [-0.1, -0.04, 0.04, 0.1])
def test_both_methods_read_a_change_of_a_cycle_or_more_at_its_size(change):
    found = measured(correlations([change] * 6) + noise(6, 0.05))
    assert found.stretching == pytest.approx(change, abs=6e-4)
    assert found.windows == pytest.approx(change, abs=6e-4)


def test_noise_an_empty_stack_and_too_large_a_change_give_no_answer():
    current = np.concatenate([noise(1, 1.0), noise(1, 0.0), correlations([0.122])])
    found = measured(current)
    assert np.isnan([found.stretching, found.stretching_sigma]).all()
    assert np.isnan([found.windows, found.windows_sigma]).all()
    assert (found.match > 6).tolist() == [False, False, True]


def test_changing_sources_put_a_floor_under_the_sigma():
    found = measured(correlations([0.0]) + noise(1, 0.02), floor_rad=0.5)
    travel_phase_rad = 2 * np.pi * 60 / PERIOD_S
    # An arrival as late as these 15 cycles is turned by half of the floor.
    assert found.stretching_sigma == pytest.approx(0.25 / travel_phase_rad, rel=0.03)
    assert found.windows_sigma == pytest.approx(0.25 / travel_phase_rad, rel=0.03)
