"""Finding a path's neighbours, and comparing it with them."""

import numpy as np
import pytest

from noisemon.science.dispersion.neighbours import (
    NO_NEIGHBOUR,
    consensus,
    find_neighbours,
    median_of_enough,
    stands_out,
)

PARALLEL_DEG = np.array([(0.05 * k, 0, 0.05 * k, 4) for k in range(6)])


def neighbours_of(path, ends_deg):
    return set(find_neighbours(ends_deg)[path].tolist()) - {NO_NEIGHBOUR}


def test_a_path_is_a_neighbour_whichever_way_it_runs():
    ends_deg = np.vstack([PARALLEL_DEG, (0.3, 4, 0.3, 0)])
    assert neighbours_of(0, ends_deg) == {1, 2, 3, 4, 5, 6}


@pytest.mark.parametrize("other_deg", [(20, 0, 20, 4), (np.nan, 0, 0, 4), PARALLEL_DEG[0]])
def test_a_distant_or_unplaced_or_duplicate_path_is_no_neighbour(other_deg):
    assert neighbours_of(0, np.vstack([PARALLEL_DEG, other_deg])) == {1, 2, 3, 4, 5}


def test_the_consensus_leaves_out_the_path_itself():
    velocity_km_s = np.array([[9], [2.8], [2.9], [3], [3.1], [3.2]])
    found = consensus(velocity_km_s, find_neighbours(PARALLEL_DEG))
    assert found.velocity_km_s[0] == pytest.approx(3)


@pytest.mark.parametrize(
    ("sigma_km_s", "tolerance", "expected"), [(0.01, 0.05, [0]), (0.2, 0.05, []), (0.01, 0.15, [])]
)
def test_a_path_stands_out_only_beyond_both_its_sigma_and_the_tolerance(
    sigma_km_s, tolerance, expected
):
    velocity_km_s = np.array([[3.3], [3], [3], [3], [3], [3]])
    unlike = stands_out(velocity_km_s, sigma_km_s, find_neighbours(PARALLEL_DEG), tolerance)
    assert np.flatnonzero(unlike).tolist() == expected


def test_a_median_needs_four_values():
    values = np.array([[1, 2, 3, 10], [1, 2, 3, np.nan]])
    assert median_of_enough(values, axis=1) == pytest.approx([2.5, np.nan], nan_ok=True)
