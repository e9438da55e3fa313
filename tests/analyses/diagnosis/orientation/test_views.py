import math

import pytest

from noisemon.analyses.diagnosis.orientation.table import ORIENTATION, Orientation
from noisemon.analyses.diagnosis.orientation.views import draw_orientation, orientation_metrics
from noisemon.errors import NotEnoughDataError
from tests.analyses.diagnosis.support import at, empty_project

ROWS = [
    Orientation("XX.A", None, None, 0, at(0), at(6), "no clear wave"),
    Orientation("XX.B", 2.0, 1.0, 2, at(0), at(6), None),
    Orientation("XX.C", -90.0, 3.0, 2, at(0), at(6), None),
]


def test_the_chosen_station_is_marked_among_those_that_have_an_estimate(project):
    project.table(ORIENTATION).put(ROWS)
    _, network, own = draw_orientation(project, {"station": "XX.C"}).layers
    assert network.text == ["XX.B", "XX.C"]
    assert (own.x, own.y, own.y_error) == ([1], -90, 6)


@pytest.mark.parametrize(
    ("components", "why"), [("Z", "needs a profile"), ("ZNE", "no clear wave")]
)
def test_a_station_without_an_estimate_says_why(tmp_path, components, why):
    project = empty_project(tmp_path, f'profiles.main.components="{components}"')
    project.table(ORIENTATION).put(ROWS)
    with pytest.raises(NotEnoughDataError, match=why):
        draw_orientation(project, {"station": "XX.A"})


def test_the_metric_is_in_radians_for_the_given_stations_while_it_is_current(project):
    project.table(ORIENTATION).put(ROWS)
    stations = frozenset({"XX.A", "XX.C"})
    project.results.advance(at(53))
    (metric,) = orientation_metrics(project, stations)
    assert metric.values == {("XX.C",): -math.pi / 2}
    project.results.advance(at(54))
    (metric,) = orientation_metrics(project, stations)
    assert not metric.values
