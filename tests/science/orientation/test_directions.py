import numpy as np
import pytest

from noisemon.science.orientation.directions import mean_directions
from tests.science.orientation.planted import all_pairs


def test_four_perfect_pairs_halve_the_five_degrees_of_one():
    found = mean_directions(all_pairs(5), np.full((10, 2), 1e4 + 0j))
    assert found.sigma_deg == pytest.approx(2.5, rel=1e-3)


def test_votes_either_side_of_south_average_to_south_with_a_wider_sigma():
    summed = np.full((3, 2), 1e4 + 0j)
    summed[:2, 0] *= np.exp(1j * np.radians([160, -160]))
    found = mean_directions(all_pairs(3), summed)
    assert abs(found.angle_deg[0]) == pytest.approx(180)
    assert found.sigma_deg[0] == pytest.approx(20 / np.sqrt(2), rel=0.03)
