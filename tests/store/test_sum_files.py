import numpy as np
import pytest

from noisemon.store.stack_catalogue import TIMELESS
from noisemon.store.sum_files import SumFiles
from noisemon.store.terms import Term
from noisemon.times import DAY
from tests.store.planted import AB, MARCH, everywhere, files_of, heights, new_stacker, spikes

SPAN = (MARCH, MARCH + DAY)


@pytest.fixture
def files(tmp_path):
    return new_stacker(tmp_path).files


def term(files, height, *pair_ids):
    return Term.of(spikes(files.stacks, height, *pair_ids))


def save_day(files, added, removed=()):
    with files.transaction():
        return files.save("day", SPAN, added, removed)


def test_the_old_file_goes_only_after_the_commit(files):
    old = save_day(files, [term(files, 1)])
    with files.transaction():
        files.save("day", SPAN, [term(files, 2)])
        assert old.path.exists()
    assert not old.path.exists()
    assert heights(files.stacks.load("day", MARCH)) == everywhere(2)


def test_a_failure_leaves_the_old_sum_and_no_new_file(files):
    save_day(files, [term(files, 1)])
    before = files_of(files.stacks)
    with pytest.raises(OSError), files.transaction():
        files.save("day", SPAN, [term(files, 2)])
        raise OSError
    assert files_of(files.stacks) == before
    assert heights(files.stacks.load("day", MARCH)) == everywhere(1)


def test_a_file_and_then_its_folder_are_synced_before_the_commit(files, monkeypatch):
    synced = []

    def note(path):
        assert files.db.conn.in_transaction
        synced.append(path)

    monkeypatch.setattr("noisemon.store.sum_files.sync", note)
    saved = save_day(files, [term(files, 1)])
    assert synced == [saved.path, saved.path.parent]


def test_what_a_crash_left_is_deleted_by_the_next_writer(files):
    saved = save_day(files, [term(files, 1)])
    saved.path.with_name("unnamed.npys").write_bytes(b"half")
    SumFiles(files.stacks)
    assert files_of(files.stacks) == {f"day/{saved.path.name}"}


def test_a_sum_with_nothing_left_is_deleted(files):
    save_day(files, [term(files, 1, [AB])])
    save_day(files, [term(files, 1, [AB])], removed=[term(files, 1, [AB])])
    assert files.stacks.entries() == []
    assert files_of(files.stacks) == set()


def test_an_equal_sum_is_a_hard_link_but_the_total_is_in_double_precision(files):
    day = save_day(files, [term(files, 1)])
    with files.transaction():
        reference = files.save("reference", TIMELESS, [Term.of(day)])
        total = files.save("total", TIMELESS, [Term.of(day)])
    assert reference.path.samefile(day.path)
    assert total.traces.dtype == np.float64


def test_many_terms_are_added_in_turns_and_leave_no_spool(files, monkeypatch):
    monkeypatch.setattr("noisemon.store.sum_files.MOST_TERMS", 3)
    saved = save_day(files, [term(files, height) for height in range(9)])
    assert heights(saved) == everywhere(4)
    assert len(files_of(files.stacks)) == 1
