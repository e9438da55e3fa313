import numpy as np
import pytest

from noisemon.science.location.mechanism import double_couple
from noisemon.science.location.modes import Mode
from noisemon.science.location.radiation import Radiation

PERIODS_S = np.array([10.0])
STRIKE_SLIP = double_couple(strike_deg=0, dip_deg=90, rake_deg=0)
EXPLOSION = np.eye(3)


def mode_of(motion):
    """A mode with this motion along the ray, across it and down, at all depths."""
    return Mode(np.array([0.05, 0.2]), np.full(2, 3.0), np.tile(motion, (2, 1)), np.zeros((2, 3)))


LOVE = mode_of([0, 1, 0])


def test_a_strike_slip_fault_has_love_nodes_between_its_planes():
    radiation = Radiation(STRIKE_SLIP, LOVE, LOVE)
    clear = [radiation.clear_of_nodes(each, PERIODS_S).item() for each in (0, 30, 42, 90, 135)]
    assert clear == [True, True, False, True, False]


def test_an_explosion_radiates_no_love_waves():
    assert not Radiation(EXPLOSION, LOVE, LOVE).clear_of_nodes(20, PERIODS_S)


def test_neighbouring_lobes_have_opposite_phases():
    radiation = Radiation(STRIKE_SLIP, LOVE, LOVE)
    north_rad = radiation.phase_rad(0, 1 / PERIODS_S)
    east_rad = radiation.phase_rad(90, 1 / PERIODS_S)
    assert abs(north_rad - east_rad) == pytest.approx(np.pi)


def test_the_phase_is_safe_in_a_lobe_and_doubtful_near_a_node():
    radiation = Radiation(STRIKE_SLIP, LOVE, LOVE)
    assert radiation.phase_error_cycles(0, PERIODS_S) == pytest.approx(0)
    assert radiation.phase_error_cycles(30, PERIODS_S) > 0.15


def test_a_phase_that_changes_with_depth_is_that_uncertain():
    tenth_of_a_cycle_later = mode_of([0, np.exp(0.2j * np.pi), 0])
    radiation = Radiation(STRIKE_SLIP, LOVE, tenth_of_a_cycle_later)
    assert radiation.phase_error_cycles(0, PERIODS_S) == pytest.approx(0.1)
