import numpy as np
import pytest

from noisemon.science.geodesy import KM_PER_DEGREE, unit_vectors
from noisemon.science.tomography import paths as paths_module
from noisemon.science.tomography.paths import distances_km
from tests.science.tomography.cases import paths_between


def test_lengths_are_along_the_sphere():
    paths = paths_between((0, 0, 90, 0), (0, 179, 0, -179))
    assert paths.length_km / KM_PER_DEGREE == pytest.approx([90, 2])


def test_coincident_and_antipodal_ends_cannot_be_traced():
    paths = paths_between((10, 20, 10, 20), (10, 20, -10, -160), (10, 20, 11, 20))
    assert paths.traceable.tolist() == [False, False, True]


def test_the_aperture_spans_stations_that_no_path_joins():
    paths = paths_between((0, 0, 0, 1), (0, 6, 0, 7))
    assert paths.aperture_km == pytest.approx(7 * KM_PER_DEGREE)


def test_points_are_the_middles_of_equal_pieces():
    paths = paths_between((0, 0, 0, 4), (10, 5, 12, 5))
    (points,) = paths.points(step_km=1.1 * KM_PER_DEGREE)
    assert points.counts.tolist() == [4, 2]
    assert points.lat == pytest.approx([0, 0, 0, 0, 10.5, 11.5])
    assert points.lon == pytest.approx([0.5, 1.5, 2.5, 3.5, 5, 5])


def test_batches_together_hold_the_same_points(patch_paths, monkeypatch):
    (whole,) = patch_paths.points(step_km=20)
    monkeypatch.setattr(paths_module, "POINTS_AT_ONCE", 500)
    batches = list(patch_paths.points(step_km=20))
    assert len(batches) > 2
    assert np.concatenate([batch.lat for batch in batches]) == pytest.approx(whole.lat)


def test_a_selection_is_the_same_at_every_call(patch_paths):
    selection = patch_paths.at_most(10)
    assert len(selection) == 10
    assert np.array_equal(selection.velocity_km_s, patch_paths.at_most(10).velocity_km_s)


def test_distances_are_between_every_two_points():
    points = unit_vectors([0, 90], [0, 0])
    others = unit_vectors([0, 0, -30], [0, 60, 0])
    expected_deg = np.array([[0, 60, 30], [90, 90, 120]])
    assert distances_km(points, others) / KM_PER_DEGREE == pytest.approx(expected_deg)
