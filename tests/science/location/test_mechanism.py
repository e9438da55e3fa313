import numpy as np
import pytest

from noisemon.science.location.mechanism import (
    double_couple,
    from_spherical,
    rotation_about_down,
    turned,
)


def test_tensors_follow_aki_and_richards():
    assert double_couple(0, 45, 90) == pytest.approx(np.diag([0, -1, 1]), abs=1e-12)
    assert double_couple(0, 90, 0)[0, 1] == pytest.approx(1)
    assert double_couple(0, 90, 90)[1, 2] == pytest.approx(-1)


def test_a_spherical_tensor_gives_the_fault_that_obspy_finds_in_it():
    from obspy.imaging.beachball import MomentTensor, mt2plane

    components = [1.73, -0.281, -1.45, 2.12, 4.55, -0.657]
    plane = mt2plane(MomentTensor(*components, 0))
    fault = double_couple(plane.strike, plane.dip, plane.rake)
    assert from_spherical(*components) == pytest.approx(fault, abs=0.02)


def test_a_quarter_turn_about_down_takes_north_to_east():
    assert rotation_about_down(90) @ [1, 0, 0] == pytest.approx([0, 1, 0])


def test_two_of_the_six_turns_change_only_the_strike():
    tensors = turned(double_couple(40, 60, 30), 15)
    assert len(tensors) == 6
    for strike_deg in (25, 55):
        assert any(np.allclose(each, double_couple(strike_deg, 60, 30)) for each in tensors)
