"""Whole networks, with faults planted in their stacks or metadata."""

import pytest

from noisemon.science.diagnosis.inherited import Cause
from tests.science.diagnosis.inherited.support import claims, simulated


@pytest.fixture(scope="module")
def nine():
    return simulated(9, hours=12)


def test_a_healthy_network_is_found_healthy_and_on_time(nine):
    for each in nine.judged():
        assert each.probabilities[Cause.HEALTHY] > 0.95
        assert sum(each.probabilities.values()) <= 1 + 1e-9
        assert abs(each.error_s) < 0.2


@pytest.mark.parametrize("error_s", [3.0, -11.0, 90.0])
def test_a_static_error_is_named_and_measured(nine, error_s):
    found = nine.with_clock(4, error_s).judged()
    assert claims(found) == {4: Cause.CLOCK}
    assert found[4].error_s == pytest.approx(error_s, abs=0.2)


def test_a_station_that_was_always_reversed_is_named():
    found = simulated(5, hours=48).with_reversal(2).judged()
    assert claims(found) == {2: Cause.POLARITY}
