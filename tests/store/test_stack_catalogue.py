import pytest

from noisemon.times import DAY
from tests.store.planted import MARCH, SLOT, files_of, new_stacker, put, put_days


@pytest.fixture(scope="module")
def stacks(tmp_path_factory):
    stacker = new_stacker(tmp_path_factory.mktemp("catalogue"))
    put_days(stacker, [1, 2, 3])
    return stacker.stacks


def test_an_empty_store_has_no_time_and_no_version(tmp_path):
    stacks = new_stacker(tmp_path).stacks
    assert stacks.through_ns is None
    assert stacks.first_step_ns is None
    assert stacks.first_waiting_ns is None
    assert stacks.total_version is None


def test_steps_are_the_ends_of_slots_after_one_time_and_up_to_another(stacks):
    assert stacks.first_step_ns == MARCH
    assert stacks.through_ns == MARCH + 2 * DAY + SLOT
    assert stacks.steps(MARCH + SLOT, MARCH + DAY + SLOT) == [MARCH + DAY + SLOT]


def test_spans_are_chosen_by_overlap_or_by_start(stacks):
    first_day = (MARCH, MARCH + DAY)
    second_day = (MARCH + DAY, MARCH + 2 * DAY)
    assert stacks.spans(["day"], MARCH + SLOT, MARCH + 2 * DAY) == [first_day, second_day]
    assert stacks.spans_starting("day", MARCH + SLOT, MARCH + DAY) == [second_day]
    assert stacks.newest_days(2) == [MARCH + 2 * DAY, MARCH + DAY]


def test_the_catalogue_accounts_for_every_file(stacks):
    files = files_of(stacks)
    assert stacks.named_among([*files, "slot/stray.npys"]) == files
    assert stacks.stored_bytes == sum((stacks.folder / file).stat().st_size for file in files)


def test_only_what_a_repair_touches_gets_a_new_version(tmp_path):
    stacker = new_stacker(tmp_path)
    stacks = stacker.stacks
    put_days(stacker, [1, 2])
    total_before = stacks.total_version
    before = stacks.slot_versions(MARCH, MARCH + DAY)
    put(stacker, MARCH, 5)
    after = stacks.slot_versions(MARCH, MARCH + DAY)
    assert [start for start in before if before[start] != after[start]] == [MARCH]
    assert stacks.total_version != total_before
