import numpy as np
import pytest

from noisemon.science.angles import wrap_signed_deg
from noisemon.science.orientation import Cause, has_changed
from tests.science.orientation.planted import LINE, SCATTERED, judged, oblique, pointing


def test_each_station_gets_its_own_twist_whatever_its_neighbours_have():
    error_deg = [0, 20, -75, 150]
    found = judged(SCATTERED[:4], {i: pointing(e, e + 90) for i, e in enumerate(error_deg)})
    assert set(found.cause) == {Cause.TURN}
    assert found.turn.angle_deg == pytest.approx(error_deg, abs=0.01)
    assert found.turn.pairs.tolist() == [3, 3, 3, 3]
    assert not found.is_ambiguous.any()


@pytest.mark.parametrize(
    ("north_deg", "east_deg", "mirror_deg"),
    [(90, 0, 90), (180, 90, 180), (0, 270, 0), (25, 295, 25)],
)
def test_a_reflection_is_told_from_a_turn_and_gets_its_angle(north_deg, east_deg, mirror_deg):
    found = judged(SCATTERED, {2: pointing(north_deg, east_deg)})
    assert found.cause[2] == Cause.REFLECTION
    assert wrap_signed_deg(found.mirror.angle_deg[2] - mirror_deg) == pytest.approx(0, abs=0.01)
    assert set(np.delete(found.cause, 2)) == {Cause.TURN}


def test_a_line_of_stations_cannot_tell_a_turn_from_a_reflection():
    found = judged(LINE, {2: pointing(90, 0)})
    assert set(found.cause) == {Cause.TURN}
    assert found.is_ambiguous.all()


@pytest.mark.parametrize("station", [0, 1, 4])
def test_oblique_axes_give_no_heading_whichever_way_they_face(station):
    for first_deg in range(0, 180, 30):
        found = judged(SCATTERED, {station: oblique(first_deg)})
        assert found.cause[station] in (Cause.LEANING, Cause.MAY_LEAN)
        assert np.delete(found.turn.angle_deg, station) == pytest.approx(0, abs=0.01)


def test_two_horizontals_that_point_the_same_way_fit_no_model():
    assert judged(SCATTERED, {0: pointing(0, 0)}).cause[0] == Cause.NO_FIT


@pytest.mark.parametrize("axes", [pointing(40, 130), pointing(90, 0), oblique(0)])
def test_a_fault_that_begins_is_a_change_and_one_that_lasts_is_not(axes):
    faulty = judged(SCATTERED, {3: axes})
    assert np.flatnonzero(has_changed(judged(SCATTERED, {}), faulty)).tolist() == [3]
    assert not has_changed(faulty, faulty).any()
