import io

import numpy as np
import pytest

from noisemon.store.arrays import (
    MAPPED_BYTES,
    checksum,
    from_blob,
    read_arrays,
    release_pages,
    to_blob,
    write_rows,
)

IDS = np.arange(5)
TRACES = np.random.default_rng(0).standard_normal((5, 3, 7)).astype(np.float32)


def test_numpy_itself_reads_the_first_array_of_a_blob():
    assert np.array_equal(np.load(io.BytesIO(to_blob([TRACES, IDS]))), TRACES)


def test_a_blob_keeps_shapes_and_types_and_is_read_only():
    arrays = [np.array(2.5), np.empty((0, 3)), np.array(["a", "bc"]), TRACES.T]
    for found, given in zip(from_blob(to_blob(arrays)), arrays, strict=True):
        assert found.dtype == given.dtype
        assert np.array_equal(found, given)
        assert not found.flags.writeable


def test_objects_are_never_stored():
    with pytest.raises(TypeError, match="objects"):
        to_blob([np.array([{}])])


def test_a_file_written_in_sheets_is_that_of_the_whole_arrays(tmp_path):
    sheets = [(IDS[:2], TRACES[:2]), (IDS[2:], TRACES[2:])]
    written_checksum = write_rows(tmp_path / "file", 5, sheets)
    assert (tmp_path / "file").read_bytes() == to_blob([IDS, TRACES])
    assert written_checksum == checksum([IDS, TRACES])


def test_too_few_rows_are_refused(tmp_path):
    with pytest.raises(ValueError, match="5 rows, not 6"):
        write_rows(tmp_path / "file", 6, [[IDS]])


def test_a_file_is_never_written_over(tmp_path):
    write_rows(tmp_path / "file", 5, [[IDS]])
    with pytest.raises(FileExistsError):
        write_rows(tmp_path / "file", 5, [[IDS]])


def test_the_checksum_adds_each_arrays_words_with_wrapping():
    assert checksum([np.array([2**32 - 1, 3], np.uint32), np.array([5], np.uint32)]) == 2 + 5


def test_a_mapped_file_is_still_readable_after_its_pages_are_released(tmp_path):
    values = np.arange(MAPPED_BYTES)
    write_rows(tmp_path / "file", len(values), [[values]])
    (view,) = read_arrays(tmp_path / "file")
    release_pages()
    assert np.array_equal(view, values)
