"""Which end of a pair is blamed."""

import pytest

from noisemon.science.diagnosis.inherited import Cause
from tests.science.diagnosis.inherited.support import claims, nine


def test_three_faults_among_partners_are_each_named():
    found = nine().with_clock(0, 7.0).with_clock(5, 7.0).with_reversal(8).judged()
    assert claims(found) == {0: Cause.CLOCK, 5: Cause.CLOCK, 8: Cause.POLARITY}
    assert found[2].pairs == 5
    assert found[2].error_s == pytest.approx(0, abs=0.2)


def test_one_pair_cannot_say_which_of_its_stations_is_wrong():
    found = nine().with_clock(0, 20.0).without(*range(2, 9)).judged()
    assert not claims(found, least=0.51)
