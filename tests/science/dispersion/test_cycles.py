"""Restoring the cycles that were taken from exact phases."""

import numpy as np
import pytest

from noisemon.science.dispersion.cycles import resolve_cycles
from noisemon.science.dispersion.readings import NO_BRANCH
from tests.science.dispersion.planted import crust_reference

PERIOD_S = np.array([8, 10, 14, 20, 30, 40.0])


def resolve(distance_km, lost_cycles, branch, anchors=False):
    """The error in cycles at each period, and whether the choice is clear."""
    reference = crust_reference(PERIOD_S)
    omega_r = 2 * np.pi / PERIOD_S * np.array([[distance_km]])
    kr = omega_r / reference.phase_km_s
    resolved_rad, clear = resolve_cycles(
        phase_rad=kr - 2 * np.pi * np.array(lost_cycles),
        branch=np.broadcast_to(branch, kr.shape),
        group_rad=omega_r / reference.group_km_s,
        snr=np.full(kr.shape, 20),
        omega_r=omega_r,
        reference=reference,
        anchors=anchors,
    )
    return (resolved_rad - kr)[0] / (2 * np.pi), clear[0]


def test_each_branch_gets_its_own_cycles_back():
    error, clear = resolve(300, lost_cycles=[9, 9, 9, -2, -2, -2], branch=[0, 0, 0, 1, 1, 1])
    assert error == pytest.approx(0)
    assert clear.all()


def test_a_path_of_very_many_cycles_is_ambiguous():
    _, clear = resolve(10_000, lost_cycles=5, branch=0)
    assert not clear.any()


def test_a_point_on_no_branch_has_no_phase():
    error, clear = resolve(300, lost_cycles=5, branch=[NO_BRANCH, 0, 0, 0, 0, 0])
    assert np.isnan(error[0])
    assert clear.tolist() == [False, True, True, True, True, True]


def test_anchors_alone_decide_a_branch_that_has_them():
    """The branch has slipped a cycle, so only one of its ends can be right."""
    slipped = [4, 4, 4, 5, 5, 5]
    free, _ = resolve(300, slipped, branch=0)
    anchored, _ = resolve(300, slipped, branch=0, anchors=PERIOD_S == 8)
    assert free == pytest.approx([1, 1, 1, 0, 0, 0])
    assert anchored == pytest.approx([0, 0, 0, -1, -1, -1])
