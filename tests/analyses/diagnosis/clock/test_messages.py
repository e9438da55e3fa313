import pytest

from noisemon.analyses.diagnosis.clock.messages import message_of
from noisemon.analyses.diagnosis.clock.tables import KINDS
from noisemon.science.diagnosis.causes import Cause
from tests.analyses.diagnosis.clock.planted import case
from tests.analyses.diagnosis.support import at


@pytest.mark.parametrize("cause", KINDS)
def test_every_fault_names_its_station_its_onset_and_its_evidence(cause):
    message = message_of(case(cause, others=["XX.B"]))
    assert "XX.A" in message
    assert "since 2024-03-01T10:00:00Z" in message
    assert ". Evidence: " in message
    assert message.endswith("kept out of the stacks.") == cause.keeps_out


def test_a_step_reads_as_whole_sentences():
    assert message_of(case(value=-2.0, end_ns=at(20)), ["the clock reports no lock"]) == (
        "XX.A stamps its samples 2.00 ± 0.05 s early since 2024-03-01T10:00:00Z. Evidence: both "
        "sides of the correlations of 5 pairs over 3 h have moved the same way; the clock reports "
        "no lock. The fault ended at about 2024-03-01T20:00:00Z."
    )


def test_a_drift_gives_its_present_error_and_the_value_of_its_alert():
    message = message_of(case(value=0, drift_s_per_day=0.8, onset_sigma_s=None))
    assert "0.80 ± 0.05 s late, drifting by +800 ms a day, since its first data" in message
    assert "was +0.10 s when it was found" in message


def test_a_static_error_has_no_onset():
    assert "late since before monitoring began." in message_of(case(onset_sigma_s=None))


def test_a_move_gives_the_new_coordinates():
    moved = case(Cause.POSITION, value=11.132)
    moved.incident.azimuth_deg = 90
    assert "0.0000, longitude 10.100" in message_of(moved)


def test_nothing_is_said_to_be_kept_out_where_the_stacks_are_left_alone():
    assert "kept out" not in message_of(case(Cause.POSITION), keeps_out=False)
