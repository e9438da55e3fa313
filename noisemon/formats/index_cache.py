"""The indexes of the files read last, kept because each day's file serves several tasks."""

import threading
from collections import OrderedDict
from pathlib import Path
from typing import NamedTuple

from noisemon.formats.records import RecordIndex

ENTRY_OVERHEAD_BYTES = 2**14
"""Charged for each entry beside its headers, so that tiny files cannot pile up without bound."""


class FileVersion(NamedTuple):
    """A file as it is at one moment. Writing to it makes another version."""

    path: Path
    size_bytes: int
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> "FileVersion":
        """The present version. Raises OSError if there is no such file."""
        status = path.stat()
        return cls(path, status.st_size, status.st_mtime_ns)


class _Entry(NamedTuple):
    version: FileVersion
    record_index: RecordIndex
    cost_bytes: int


class IndexCache:
    """One index for each path, within a limit on their total size. Threads may share it."""

    def __init__(self, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self._entries: OrderedDict[Path, _Entry] = OrderedDict()
        self._total_bytes = 0
        self._lock = threading.Lock()

    def get(self, version: FileVersion) -> RecordIndex | None:
        """The index, if it was made from this very version of the file."""
        entry = self._entries.get(version.path)
        if entry is None or entry.version != version:
            return None
        return entry.record_index

    def keep(self, version: FileVersion, index: RecordIndex) -> None:
        """Make this the newest entry, which stays whatever its size. The oldest make room."""
        cost_bytes = index.headers.nbytes + ENTRY_OVERHEAD_BYTES
        with self._lock:
            replaced = self._entries.pop(version.path, None)
            if replaced is not None:
                self._total_bytes -= replaced.cost_bytes
            self._entries[version.path] = _Entry(version, index, cost_bytes)
            self._total_bytes += cost_bytes
            while self._total_bytes > self._limit_bytes and len(self._entries) > 1:
                _, oldest = self._entries.popitem(last=False)
                self._total_bytes -= oldest.cost_bytes
