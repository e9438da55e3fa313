import numpy as np
import pytest

from noisemon.errors import NoisemonError
from noisemon.science.corrections import Correction, Corrections
from noisemon.times import DAY, HOUR, LATEST
from tests.store.planted import AB, AC, BC, MARCH, SLOT, everywhere, heights, new_stacker, put


def two_days(folder):
    """Eight slots, whose heights count from 1."""
    stacker = new_stacker(folder)
    for index in range(8):
        put(stacker, MARCH + index * SLOT, index + 1)
    return stacker


@pytest.fixture(scope="module")
def stacks(tmp_path_factory):
    return two_days(tmp_path_factory.mktemp("stacks")).stacks


def test_a_span_takes_the_slots_whose_middles_lie_in_it(stacks):
    assert heights(stacks.stack(MARCH + 14 * HOUR, MARCH + 32 * HOUR)) == everywhere(4)


def test_a_whole_day_is_read_as_one_term(stacks):
    assert [len(terms) for terms in stacks.terms(MARCH, MARCH + DAY + 2 * SLOT)] == [1, 2]


def test_a_rolling_stack_ends_with_the_newest_slot(stacks):
    assert heights(stacks.rolling(12 * 3600, [AC])) == {AC: 7.5}


def test_known_corrections_apply_before_the_sums_follow_them(stacks):
    known = Corrections([Correction("XX.C", MARCH, LATEST, sign=-1)])
    assert heights(stacks.stack(MARCH, MARCH + DAY, known=known)) == {AB: 2.5, AC: -2.5, BC: -2.5}


def test_a_day_without_slots_is_taken_whole_if_the_span_holds_its_noon(tmp_path):
    stacker = two_days(tmp_path)
    stacker.age(slots_before_ns=MARCH + DAY, days_before_ns=MARCH)
    assert heights(stacker.stacks.stack(MARCH + 11 * HOUR, MARCH + 13 * HOUR)) == everywhere(2.5)
    assert heights(stacker.stacks.stack(MARCH + 13 * HOUR, MARCH + DAY)) == {}


def test_sheets_hold_two_megabytes_and_every_pair_once(stacks):
    pair_ids = np.arange(5000)
    sheets = list(stacks.sheets(pair_ids))
    assert len(sheets[0]) == 2**21 // (241 * 4)
    assert np.array_equal(np.concatenate(sheets), pair_ids)


def test_a_lost_file_is_reported_with_the_remedy(tmp_path):
    stacker = new_stacker(tmp_path)
    put(stacker, MARCH, 1)
    (stacker.stacks.folder / stacker.stacks.total_version).unlink()
    with pytest.raises(NoisemonError, match="verify --repair"):
        stacker.stacks.total()
