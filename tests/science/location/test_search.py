from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.location.search import Search, locate, misfit_surface
from noisemon.science.location.solution import UnlocatedError
from tests.science.location.planted import SOURCE, ring_arrivals

START = SOURCE.moved(13, -21)


def with_errors(arrivals, errors_s):
    return replace(arrivals, time_s=arrivals.time_s + errors_s)


def test_a_source_between_the_grids_nodes_is_found():
    found = locate(ring_arrivals(origin_s=-4), START, 10, Search())
    assert found.epicentre.km_to(SOURCE) < 0.001
    assert found.time_s == pytest.approx(-4, abs=0.001)
    assert found.misfit_s < 0.001


def test_the_misfit_is_indexed_by_north_and_east_whatever_the_origin_time():
    centre = SOURCE.moved(-10, 0)
    steps_km = np.array([-10, 0, 10])
    misfit_s = misfit_surface(ring_arrivals(origin_s=30), np.full(12, 1 / 12), centre, steps_km)
    assert misfit_s[1, 2] < 0.01
    # 10 km from the source, the residuals are a cosine of amplitude 10 / 3 s.
    assert misfit_s[1, 1] == pytest.approx(10 / 3 * 2 / np.pi, rel=0.03)


def test_a_fourth_station_that_contradicts_the_others_leaves_no_answer():
    arrivals = with_errors(ring_arrivals([0, 80, 170, 280]), np.array([25, 0, 0, 0]))
    with pytest.raises(UnlocatedError, match="only 3 of 4 stations agree"):
        locate(arrivals, START, 0, Search(radius_km=100))


def test_an_ellipse_wider_than_the_search_is_refused():
    with pytest.raises(UnlocatedError, match="ellipse reaches"):
        locate(ring_arrivals(sigma_s=100), START, 0, Search())
