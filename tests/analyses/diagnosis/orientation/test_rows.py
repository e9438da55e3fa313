import numpy as np
import pytest

from noisemon.analyses.diagnosis.orientation.rows import heading_of, without_reversal_deg
from noisemon.analyses.diagnosis.orientation.wiring import Horizontals
from tests.science.orientation.planted import LINE, SCATTERED, judged, pointing


def heading(sites, axes, is_reversed=False):
    return heading_of(judged(sites, {0: axes}), 0, Horizontals(), is_reversed, threshold_deg=10)


def test_a_line_of_stations_gives_the_turn_and_names_the_mistake_that_looks_the_same():
    found = heading(LINE, pointing(90, 0))
    assert found.error_deg == pytest.approx(90)
    assert "cannot tell a turn from" in found.reason
    assert "it may be that N and E are exchanged" in found.reason


def test_a_reversed_vertical_does_not_put_the_blame_on_the_wrong_horizontal():
    assert heading(SCATTERED, np.diag([-1, -1, 1]), is_reversed=True).reason == "N is reversed"


def test_a_station_that_fits_no_model_has_a_reason_and_no_heading():
    found = heading(SCATTERED, pointing(0, 0))
    assert found.error_deg is None
    assert "its pairs disagree" in found.reason


@pytest.mark.parametrize(("seen_deg", "true_deg"), [(178, -2), (-160, 20), (30, 30), (-89, -89)])
def test_the_half_turn_that_a_reversed_vertical_adds_is_taken_off(seen_deg, true_deg):
    assert without_reversal_deg(seen_deg) == true_deg
