import numpy as np
import pytest

from noisemon.science.location.coverage import (
    azimuthal_gap_deg,
    require_coverage,
    spread_in_azimuth,
)
from noisemon.science.location.solution import UnlocatedError


@pytest.mark.parametrize(
    ("azimuths_deg", "gap_deg"),
    [([], 360), ([70], 360), ([100, 180, 260], 200), ([-10, 370, 180], 170)],
)
def test_the_gap_is_the_widest_angle_without_a_station(azimuths_deg, gap_deg):
    assert azimuthal_gap_deg(np.array(azimuths_deg)) == gap_deg


def test_a_half_ring_passes_or_fails_by_the_limit_on_the_gap():
    half_ring_deg = np.array([0, 60, 120, 180])
    assert require_coverage(half_ring_deg, max_gap_deg=180) == 180
    with pytest.raises(UnlocatedError, match="gap is 180 degrees, over the limit of 179"):
        require_coverage(half_ring_deg, max_gap_deg=179)


def test_every_direction_gets_a_station_before_any_gets_two():
    azimuth_deg = np.array([5, 10, 15, 100, 200, 205])
    assert spread_in_azimuth(azimuth_deg, 3).tolist() == [0, 3, 4]
    assert spread_in_azimuth(azimuth_deg, 5).tolist() == [0, 1, 3, 4, 5]
