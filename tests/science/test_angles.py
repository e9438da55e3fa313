import numpy as np
import pytest

from noisemon.science.angles import (
    angle_between_deg,
    azimuth_of_deg,
    opposite_deg,
    wrap_axis_deg,
    wrap_azimuth_deg,
    wrap_signed_deg,
)


def test_a_difference_of_azimuths_takes_the_short_way_round():
    assert wrap_signed_deg([350 - 10, 10 - 350, 180, 725]).tolist() == [-20, 20, -180, 5]


def test_longitudes_stay_beside_their_centre_across_the_date_line():
    assert wrap_signed_deg([179, -179], centre_deg=178).tolist() == [179, 181]


def test_azimuths_axes_and_opposites():
    assert wrap_azimuth_deg([-10, 360, 370]).tolist() == [350, 0, 10]
    assert wrap_axis_deg([-10, 190]).tolist() == [170, 10]
    assert opposite_deg([10, 270]).tolist() == [190, 90]


def test_azimuths_of_vectors_run_clockwise_from_north():
    east, north = np.array([[0, 1, 0, -1], [1, 0, -1, 0]])
    assert azimuth_of_deg(east, north) == pytest.approx([0, 90, 180, 270])


def test_angles_between_directions_and_between_axes_take_the_short_way():
    assert angle_between_deg([350, 10, 190], 10).tolist() == [20, 0, 180]
    assert angle_between_deg([350, 100, 190], 10, 180).tolist() == [20, 90, 0]
