from pathlib import Path

import numpy as np

from noisemon.formats.index_cache import ENTRY_OVERHEAD_BYTES, FileVersion, IndexCache
from noisemon.formats.records import HEADER, RecordIndex

INDEX = RecordIndex([], np.empty(0, HEADER), 0)


def test_an_index_is_not_given_for_a_file_that_has_grown():
    cache = IndexCache(limit_bytes=0)
    cache.keep(FileVersion(Path("a"), 512, 1), INDEX)
    assert cache.get(FileVersion(Path("a"), 512, 1)) is INDEX
    assert cache.get(FileVersion(Path("a"), 1024, 1)) is None


def test_the_entry_kept_longest_ago_makes_room():
    versions = {name: FileVersion(Path(name), 0, 0) for name in "abc"}
    cache = IndexCache(limit_bytes=2 * ENTRY_OVERHEAD_BYTES)
    for name in "abac":
        cache.keep(versions[name], INDEX)
    assert [name for name in "abc" if cache.get(versions[name])] == ["a", "c"]
