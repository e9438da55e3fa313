import math

import pytest

from noisemon.analyses.diagnosis.clock.response import response_changes
from noisemon.science.diagnosis.causes import Cause
from tests.analyses.diagnosis.clock.planted import case


def test_a_gain_is_the_same_at_every_period_and_has_no_phase():
    changes = response_changes(case(Cause.GAIN, value=6))
    assert {(each.gain_db, each.phase_deg) for each in changes} == {(6, 0)}


def test_a_new_corner_costs_3_db_and_leads_by_a_quarter_cycle_at_its_period():
    replaced = case(Cause.RESPONSE, value=-3.01)
    replaced.incident.corner_s = (math.inf, 10.0)
    shortest, _, at_corner, _, longest = response_changes(replaced)
    assert at_corner == pytest.approx((10, -3.01, 90))
    assert shortest.gain_db == pytest.approx(0, abs=0.1)
    assert longest.gain_db == pytest.approx(-24.1, abs=0.1)
