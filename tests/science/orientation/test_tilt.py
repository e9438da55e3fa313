import numpy as np
import pytest

from noisemon.science.orientation.tilt import tilts
from tests.science.orientation.planted import (
    SCATTERED,
    all_pairs,
    oblique,
    pointing,
    radial_deg,
    summed_votes,
)

RADIAL_DEG = radial_deg(SCATTERED)


def test_the_lean_of_oblique_axes_points_midway_between_their_horizontals():
    found = tilts(all_pairs(6), summed_votes(SCATTERED, {0: oblique(10)}), RADIAL_DEG)
    assert found.lean[0] == pytest.approx(1.1 * np.sqrt([0.5, 0.5]), abs=0.15)
    assert found.leans.tolist() == [True] + [False] * 5


def test_turned_and_reflected_horizontals_do_not_lean():
    votes = summed_votes(SCATTERED, {0: pointing(40, 130), 1: pointing(90, 0)})
    found = tilts(all_pairs(6), votes, RADIAL_DEG)
    assert found.lean == pytest.approx(0, abs=0.01)
    assert not found.is_untested.any()


def test_paths_shorter_than_a_wavelength_cannot_test_the_vertical():
    found = tilts(
        all_pairs(6, distance_km=8), summed_votes(SCATTERED, {0: oblique(10)}), RADIAL_DEG
    )
    assert found.is_untested.all()
    assert not found.leans.any()


def test_motion_in_phase_at_both_ends_of_the_pairs_is_in_the_waves():
    votes = summed_votes(SCATTERED, {})
    votes[..., 1] = 0.8 * np.abs(votes[..., 0]) * np.exp(1j * np.radians(RADIAL_DEG))
    assert not tilts(all_pairs(6), votes, RADIAL_DEG).leans.any()
