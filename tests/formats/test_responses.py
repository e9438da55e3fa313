import numpy as np
import pytest
from obspy.core.inventory import Response

from noisemon.formats.responses import tabulate, tabulate_poles
from tests.formats.support import FREQUENCY_HZ

S = 2j * np.pi * FREQUENCY_HZ


def flat_response():
    return Response.from_paz([], [], 1e9, input_units="M/S", output_units="COUNTS")


@pytest.mark.parametrize(
    ("units", "expected"),
    [("M/S", 5 + 0 * S), ("nm/sec", 5e9 + 0 * S), ("M/S**2", 5 * S), ("M", 5 / S)],
)
def test_any_unit_of_motion_becomes_counts_per_metre_a_second(units, expected):
    response = tabulate_poles([], [], 5, units).response
    assert response.at(FREQUENCY_HZ) == pytest.approx(expected, rel=2e-4)


def test_what_is_not_motion_gets_no_response():
    tabulated = tabulate_poles([], [], 5, "PA")
    assert tabulated.response is None
    assert "'PA'" in tabulated.warnings[0]


def test_a_lone_complex_pole_is_used_with_a_warning():
    assert tabulate_poles([], [-1 + 1j, -1 - 1j], 1, "M").warnings == ()
    tabulated = tabulate_poles([], [-1 + 1j], 1, "M")
    assert tabulated.response is not None
    assert "conjugates" in tabulated.warnings[0]


def test_a_negative_overall_gain_reverses_the_polarity():
    response = flat_response()
    response.instrument_sensitivity.value *= -1
    assert tabulate(response, 20).response.at(FREQUENCY_HZ) == pytest.approx(-1e9)


def test_stages_that_belie_the_stated_gain_are_reported():
    response = flat_response()
    response.instrument_sensitivity.value = 2e9
    assert tabulate(response, 20).warnings == ("has stages whose gain is 1e+09, but states 2e+09",)
