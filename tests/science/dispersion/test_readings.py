"""Branches of phase, and the periods that they cover."""

import numpy as np
import pytest

from noisemon.science.dispersion.readings import NO_BRANCH, branch_at, number_branches

OMEGA = np.array([1.0, 1.3, 2.6, 3.0])
BRIDGED = np.array([True, False, True])
"""There is a gap of an octave in the middle."""


@pytest.mark.parametrize(("delay_s", "expected"), [(10, [0, 0, 0, 0]), (100, [0, 0, 1, 1])])
def test_a_gap_breaks_the_branch_only_on_a_long_path(delay_s, expected):
    assert number_branches(OMEGA, np.zeros(4), np.full(4, delay_s), BRIDGED).tolist() == expected


def test_a_step_in_phase_breaks_the_branch():
    residual_rad = np.array([0, 2, 2, 2.0])
    assert number_branches(OMEGA, residual_rad, np.ones(4), BRIDGED).tolist() == [0, 1, 1, 1]


def test_a_branch_reaches_a_little_beyond_its_filters_but_not_across_a_gap():
    wanted_omega = np.array([0.8, 0.95, 1.14, 1.9, 2.5, 4])
    branch = branch_at(wanted_omega, OMEGA, np.array([0, 0, 1, 1]), BRIDGED)
    assert branch.tolist() == [NO_BRANCH, 0, 0, NO_BRANCH, 1, NO_BRANCH]
