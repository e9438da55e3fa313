"""Errors counted from the trusted stations."""

import numpy as np
import pytest

from noisemon.science.diagnosis.inherited import Cause, Inherited
from noisemon.science.diagnosis.inherited.trusted import against_trusted
from tests.science.diagnosis.inherited.support import claims

A = np.array([0, 0, 1, 3])
B = np.array([1, 2, 2, 4])


def found_with(*errors_s):
    found = []
    for station, error_s in enumerate(errors_s):
        cause = Cause.CLOCK if error_s else Cause.HEALTHY
        probabilities = dict.fromkeys(Cause, 0.0) | {cause: 1.0}
        found.append(Inherited(station, 2, probabilities, error_s, 0.1))
    return found


def test_the_majority_is_wrong_where_it_differs_from_the_trusted_station_that_it_is_joined_to():
    found = against_trusted(found_with(4.0, 0.0, 0.0, 0.0, 0.0), A, B, np.arange(5) == 0)
    assert claims(found) == {1: Cause.CLOCK, 2: Cause.CLOCK}
    assert [each.error_s for each in found] == pytest.approx([0, -4, -4, 0, 0])


def test_nothing_changes_while_a_trusted_station_agrees_with_the_majority():
    found = found_with(4.0, 0.0, 0.0, 0.0, 0.0)
    assert against_trusted(found, A, B, np.arange(5) < 2) == found
