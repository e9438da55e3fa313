import pickle

import numpy as np
import pytest

from noisemon.science.stack import Sums
from noisemon.store.arrays import write_rows
from noisemon.store.terms import StoredSums, Term

PAIR_IDS = np.arange(600) * 10
SUMS = Sums(
    pair_ids=PAIR_IDS,
    seconds=np.ones((600, 1)),
    slots=np.ones((600, 1), np.int64),
    traces=np.random.default_rng(0).standard_normal((600, 1, 9), np.float32),
    power=np.ones((600, 1, 2)),
)


@pytest.fixture
def stored(tmp_path):
    checksum = write_rows(tmp_path / "sums", len(SUMS), [SUMS.parts])
    return StoredSums.read(tmp_path / "sums", checksum)


def test_stored_sums_travel_to_another_process_by_name(stored):
    message = pickle.dumps(stored)
    assert len(message) < 1000
    assert np.array_equal(pickle.loads(message).traces, SUMS.traces)


def test_a_few_rows_do_not_keep_their_file_in_memory(stored):
    assert not np.shares_memory(stored.rows(slice(3, 5)).traces, stored.traces)


def test_scattered_rows_of_a_large_file_are_copied_in_turns(stored, monkeypatch):
    monkeypatch.setattr("noisemon.store.terms.LARGE_BYTES", 0)
    even = PAIR_IDS % 20 == 0
    for found, expected in zip(stored.rows(even).parts, SUMS.parts, strict=True):
        assert np.array_equal(found, expected[even])


def test_a_term_gives_its_pairs_between_the_ends_of_a_sheet():
    term = Term.of(SUMS, [10, 20, 25, 40, 50])
    assert term.within(np.array([20, 40])).pair_ids.tolist() == [20, 40]


def test_a_correction_is_told_which_of_the_terms_rows_it_has():
    seen = []
    term = Term(SUMS, np.array([1, 2, 4]), lambda sums, rows: seen.append(rows) or sums)
    term.within(np.array([20, 40]))
    assert seen == [slice(1, 3)]


def test_only_an_unchanged_term_is_its_whole_sum():
    assert Term.of(SUMS).whole is SUMS
    assert Term.of(SUMS, [10]).whole is None
    assert Term(SUMS, np.arange(600), lambda sums, rows: sums).whole is None
