"""The SeisComP Data Structure (SDS): one miniSEED file per channel and day.

A file's path is YEAR/NET/STA/CHA.D/NET.STA.LOC.CHA.D.YEAR.DAY, where D stands for data.
"""

import os
import re
from collections.abc import Sequence
from itertools import compress, pairwise
from pathlib import Path

from noisemon.formats.miniseed import index_records
from noisemon.formats.miniseed_layout import QUALITY_CODE
from noisemon.formats.records import FIRST_YEAR, LAST_YEAR, RecordIndex
from noisemon.times import DAY, parse_time, to_datetime

_CHANNEL = re.compile(
    r"(?P<network>[\w-]{0,2})\.(?P<station>[\w-]{1,5})\.[\w-]{0,2}\.(?P<code>\w{3})", re.ASCII
)
"""The lengths are those of the codes in a SEED 2.4 header."""

_FILE_NAME = re.compile(r".*\.D\.(?P<year>\d{4})\.(?P<day>\d{3})")

_SERVER_BYTES = QUALITY_CODE.offset + 1
"""A record begins with a sequence number and a quality code, which differ between servers."""

_FILE_MODE = 0o644
"""Ingest alone writes the archive, and anyone may read it."""


def is_storable(channel: str) -> bool:
    """Whether the codes fit SEED's limits. None that does can lead out of the archive."""
    return _CHANNEL.fullmatch(channel) is not None


def day_path(channel: str, time_ns: int) -> str:
    """The file for that channel and time, relative to the archive's root."""
    codes = _CHANNEL.fullmatch(channel)
    if codes is None:
        raise ValueError(f"{channel!r} cannot name a file")
    day = to_datetime(time_ns)
    network = codes["network"] or "_"
    folder = f"{day.year}/{network}/{codes['station']}/{codes['code']}.D"
    return f"{folder}/{channel}.D.{day:%Y.%j}"


def day_of(name: str) -> int | None:
    """The start of the day that a file's name gives, if it is an SDS name."""
    date = _FILE_NAME.fullmatch(name)
    if date is None or not FIRST_YEAR <= int(date["year"]) <= LAST_YEAR:
        return None
    new_year_ns = parse_time(f"{date['year']}-01-01")
    return new_year_ns + (int(date["day"]) - 1) * DAY


def cut_torn_record(file: Path) -> tuple[bytes, RecordIndex]:
    """Cut off a torn last record, and return the file's content and index. It need not exist."""
    content = file.read_bytes() if file.exists() else b""
    index = index_records(content)
    if index.readable_bytes < len(content):
        os.truncate(file, index.readable_bytes)
    return content, index


class SdsWriter:
    """Appends records to day files, each record once, whatever order they come in.

    It remembers the newest start in each file. A record that starts later than that cannot be a
    repeat, so a file is read back only when it is first met or when records come out of order.
    """

    def __init__(self, root: Path) -> None:
        self.root = root
        self._newest_ns: dict[str, int] = {}
        self._unsynced: set[Path] = set()

    def append(self, path: str, records: Sequence[tuple[int, bytes]]) -> list[bool]:
        """Write (start, record) items to one day file, and tell which of them were new.

        If the write fails, the file is left as it was.
        """
        file = self.root / path
        starts_ns = [start_ns for start_ns, _ in records]
        # The file is forgotten until the write succeeds, so that a failure has it read again.
        newest_ns = self._newest_ns.pop(path, None)
        if newest_ns is not None and _ascend([newest_ns, *starts_ns]):
            is_new = [True] * len(records)
        else:
            newest_ns, is_new = _compare_with_file(file, records)
        content = b"".join(record for _, record in compress(records, is_new))
        if content:
            self._write(file, content)
        self._newest_ns[path] = max(newest_ns, *starts_ns)
        return is_new

    def sync(self) -> None:
        """Put everything written so far on the disk, and forget files that have gone quiet."""
        for path in self._unsynced:
            if path.exists():
                _sync_to_disk(path)
        self._unsynced.clear()
        self._forget_quiet_files()

    def _write(self, file: Path, content: bytes) -> None:
        descriptor = os.open(file, os.O_WRONLY | os.O_APPEND | os.O_CREAT, _FILE_MODE)
        try:
            size_before = os.fstat(descriptor).st_size
            _write_all_or_nothing(descriptor, content, size_before)
        finally:
            os.close(descriptor)
        self._unsynced.add(file)
        if not size_before:
            # A new file survives a power cut only if its folder's entry for it does.
            self._unsynced.add(file.parent)

    def _forget_quiet_files(self) -> None:
        """Those are a day or more behind the median file, which no wild date can move."""
        if not self._newest_ns:
            return
        in_order = sorted(self._newest_ns.values())
        quiet_ns = in_order[len(in_order) // 2] - DAY
        self._newest_ns = {
            path: newest_ns for path, newest_ns in self._newest_ns.items() if newest_ns > quiet_ns
        }


def _ascend(times_ns: Sequence[int]) -> bool:
    return all(earlier < later for earlier, later in pairwise(times_ns))


def _compare_with_file(file: Path, records: Sequence[tuple[int, bytes]]) -> tuple[int, list[bool]]:
    """The newest start in the file or of the first record, and which records the file lacks."""
    file.parent.mkdir(parents=True, exist_ok=True)
    content, index = cut_torn_record(file)
    held_starts_ns = index.headers["start_ns"]
    earliest_ns = min(start_ns for start_ns, _ in records)
    candidates = index.headers[held_starts_ns >= earliest_ns]
    extents = candidates[["offset", "length"]].tolist()
    seen = {content[offset + _SERVER_BYTES : offset + length] for offset, length in extents}
    is_new = []
    for _, record in records:
        body = record[_SERVER_BYTES:]
        is_new.append(body not in seen)
        seen.add(body)
    first_start_ns, _ = records[0]
    return int(held_starts_ns.max(initial=first_start_ns)), is_new


def _write_all_or_nothing(descriptor: int, content: bytes, size_before: int) -> None:
    """A full disk can take part of a write, and that part would be a torn record."""
    unwritten = memoryview(content)
    try:
        while unwritten:
            written = os.write(descriptor, unwritten)
            unwritten = unwritten[written:]
    except OSError:
        os.ftruncate(descriptor, size_before)
        raise


def _sync_to_disk(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
