import pytest

from noisemon.science.corrections import Correction, Corrections
from noisemon.store.selection import Selection
from noisemon.store.stack_catalogue import DayAge
from noisemon.store.stacking import COVERAGE
from noisemon.times import DAY, LATEST
from tests.store.planted import (
    AB,
    AC,
    BC,
    MARCH,
    NO_CORRECTIONS,
    SLOT,
    everywhere,
    heights,
    new_stacker,
    put,
    put_days,
)


@pytest.fixture
def stacker(tmp_path):
    return new_stacker(tmp_path)


def test_a_slot_that_is_computed_again_replaces_its_pairs_and_keeps_the_rest(stacker):
    put(stacker, MARCH, 1)
    put(stacker, MARCH + SLOT, 3)
    put(stacker, MARCH, 5, [AB])
    for sums in (stacker.stacks.load("day", MARCH), stacker.stacks.total()):
        assert heights(sums) == {AB: 4, AC: 2, BC: 2}
        assert sums.slots.ravel().tolist() == [2, 2, 2]


def test_a_station_is_kept_out_from_its_faults_onset_until_that_is_withdrawn(stacker):
    put_days(stacker, [1, 3])
    stacker.follow(Corrections([Correction("XX.C", MARCH + DAY, LATEST, sign=0)]))
    assert heights(stacker.stacks.total()) == {AB: 2, AC: 1, BC: 1}
    assert heights(stacker.stacks.load("slot", MARCH + DAY)) == everywhere(3)
    stacker.follow(NO_CORRECTIONS)
    assert heights(stacker.stacks.total()) == everywhere(2)


def test_a_late_clock_at_b_is_taken_out_of_the_lag(stacker):
    put(stacker, MARCH, 1, [AB], lag_s=5)
    stacker.follow(Corrections([Correction("XX.B", MARCH, LATEST, offset_s=5)]))
    peak = stacker.stacks.total().mean().argmax()
    assert stacker.stacks.lag_windows.lags_s[peak] == 0


def test_days_lose_their_slots_and_then_join_their_month(stacker):
    stacks = stacker.stacks
    put_days(stacker, [1, 3, 5, 7])
    stacker.age(slots_before_ns=MARCH + 3 * DAY + SLOT, days_before_ns=MARCH + 2 * DAY)
    ages = [stacks.age_of(MARCH + day * DAY) for day in range(4)]
    assert ages == [DayAge.MERGED, DayAge.MERGED, DayAge.SEALED, DayAge.FRESH]
    assert stacks.spans(["month"]) == [(MARCH, MARCH + 31 * DAY)]
    assert heights(stacks.load("month", MARCH)) == everywhere(2)
    assert heights(stacks.stack(MARCH, MARCH + 31 * DAY)) == everywhere(4)
    assert Selection(COVERAGE, stacks.db).values("start") == [MARCH + 3 * DAY]


def test_a_day_with_a_waiting_slot_does_not_age(stacker):
    put(stacker, MARCH, 1)
    stacker.ledger.add_waiting([MARCH + 3 * SLOT])
    stacker.age(MARCH + 9 * DAY, MARCH + 9 * DAY)
    assert not stacker.stacks.has_aged_days


def test_results_for_a_sealed_day_replace_their_pairs_whole_day(stacker):
    put(stacker, MARCH, 1)
    put(stacker, MARCH + SLOT, 3)
    stacker.age(slots_before_ns=MARCH + DAY, days_before_ns=MARCH)
    put(stacker, MARCH, 9, [AB])
    assert heights(stacker.stacks.total()) == {AB: 9, AC: 2, BC: 2}
    assert stacker.stacks.spans(["slot"]) == []
