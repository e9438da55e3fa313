import pytest

from noisemon.analyses.channels import Mark
from noisemon.analyses.diagnosis.stamps import (
    TimingEvidence,
    outage_near,
    stamp_step,
    timing_evidence,
)
from tests.analyses.health.planted import hour, put_hours, put_marks
from tests.analyses.health.support import at

Z = "XX.A..LHZ"
ONSET_H = 100


def step(time_h, step_s, channel=Z):
    columns = {"largest_step_s": step_s, "largest_step_time": at(time_h), "gap_s": max(step_s, 0)}
    return hour(channel, int(time_h), **columns)


def test_a_step_of_the_size_is_dated_by_the_channel_that_shows_it_first(project):
    put_hours(project, step(1.5, 2.0), step(3.5, -2.1), step(3.25, -2.1, "XX.A..LHN"))
    assert stamp_step(project, "XX.A", at(0), at(6), -2, 0.2) == at(3.25)
    assert stamp_step(project, "XX.A", at(0), at(6), -2, 0.05) is None
    assert stamp_step(project, "XX.B", at(0), at(6), -2, 0.2) is None


def test_an_hour_that_has_not_ended_is_not_read(project):
    put_hours(project, hour(Z, 2), step(3.25, 60))
    assert stamp_step(project, "XX.A", at(0), at(3.5), 60, 1) is None
    assert outage_near(project, "XX.A", at(0), at(3.5)) is None
    assert timing_evidence(project, "XX.A", at(3), at(3.5)) == TimingEvidence()


def test_records_that_follow_on_and_steps_that_recur_date_nothing(project):
    put_hours(project, step(1.5, 0.0), step(3.5, 1.0), step(4.5, 1.0))
    assert stamp_step(project, "XX.A", at(0), at(3), 0.1, 0.2) is None
    assert stamp_step(project, "XX.A", at(0), at(6), 1, 0.2) is None


def test_a_step_of_hours_is_dated_too(project):
    put_marks(project, Z, "..---..")
    assert stamp_step(project, "XX.A", at(0), at(7), 3 * 3600, 1) == at(5)


def test_the_longest_outage_that_ends_in_the_span_is_given(project):
    put_marks(project, Z, ".---.-.--.-----")
    assert outage_near(project, "XX.A", at(3), at(15)) == (at(1), at(4))
    assert outage_near(project, "XX.A", at(5), at(15)) == (at(7), at(9))


def evidence_of(project, columns_at):
    """`columns_at` gives the columns of each hour, by its number."""
    put_hours(project, *(hour(Z, k, **columns_at(k)) for k in range(ONSET_H + 6)))
    return timing_evidence(project, "XX.A", at(ONSET_H), at(ONSET_H + 6))


@pytest.mark.parametrize(
    "columns_at",
    [
        pytest.param(lambda k: {"timing_quality": 0}, id="a quality that was always 0"),
        pytest.param(lambda k: {"locked": None}, id="a lock that was never reported"),
        pytest.param(lambda k: {"locked": float(k == 0)}, id="a lock only at the start"),
        pytest.param(lambda k: {"locked": float(k % 24 == 0)}, id="a lock once a day"),
        pytest.param(lambda k: {"timing_quality": 100 - 4 * ((k + 12) % 24)}, id="a daily cycle"),
        pytest.param(lambda k: {"tear_s": 0.02}, id="a clock that was always steered"),
        pytest.param(lambda k: {"largest_step_s": 5.0 * (k % 24 == 4)}, id="a gap every day"),
        pytest.param(
            lambda k: {"locked": 1.0} if k < ONSET_H else {"locked": 0.0, "mark": Mark.NO_DATA},
            id="hours without records",
        ),
    ],
)
def test_what_did_not_change_is_not_cited(project, columns_at):
    evidence = evidence_of(project, columns_at)
    assert evidence.remarks == []
    assert set(evidence.as_evidence().values()) == {None}


def test_what_changed_is_cited_even_if_the_lock_was_lost_a_day_before(project):
    def columns_at(k):
        is_locked = k < ONSET_H - 24
        return {
            "locked": float(is_locked),
            "timing_quality": 100 if is_locked else 20,
            "tear_s": 0.125 if k >= ONSET_H else 0.0,
            "largest_step_s": -1.5 if k == ONSET_H else 0.0,
        }

    evidence = evidence_of(project, columns_at)
    assert evidence.as_evidence() == {
        "stamp_step_near_onset_s": -1.5,
        "time_tears_s": 0.75,
        "lowest_timing_quality": 20,
        "locked_share": 0,
    }
    assert evidence.remarks == [
        "the record stamps step by -1.50 s near the onset",
        "the record stamps creep by +0.75 s after the onset",
        "timing quality is down to 20%",
        "the clock reports no lock",
    ]


def test_flags_are_not_cited_for_a_fault_that_is_as_old_as_the_data(project):
    put_hours(project, *(hour(Z, k, timing_quality=0, locked=0.0, tear_s=0.1) for k in range(9)))
    assert timing_evidence(project, "XX.A", at(0), at(9)) == TimingEvidence()
