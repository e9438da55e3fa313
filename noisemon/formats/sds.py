"""The SeisComP Data Structure: one miniSEED file per channel and day."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from noisemon.formats.miniseed import index_records
from noisemon.formats.records import RecordIndex
from noisemon.times import DAY, parse_time, to_datetime

_CHANNEL = re.compile(r"([\w-]{0,2})\.([\w-]{1,5})\.[\w-]{0,2}\.(\w{3})", re.ASCII)
_NAME = re.compile(r".*\.D\.(\d{4})\.(\d{3})")


def is_storable(channel: str) -> bool:
    """Whether the codes fit SEED's limits. None that does can lead out of the archive."""
    return _CHANNEL.fullmatch(channel) is not None


def day_path(channel: str, time_ns: int) -> str:
    """Relative to the archive's root."""
    codes = _CHANNEL.fullmatch(channel)
    if codes is None:
        raise ValueError(f"{channel!r} cannot name a file")
    day = to_datetime(time_ns)
    return f"{day.year}/{codes[1] or '_'}/{codes[2]}/{codes[3]}.D/{channel}.D.{day:%Y.%j}"


def day_of(name: str) -> int | None:
    """The day that a file's name gives, if it is an SDS name."""
    match = _NAME.fullmatch(name)
    if match is None or not 1900 <= int(match[1]) <= 2100:
        return None
    return parse_time(f"{match[1]}-01-01") + (int(match[2]) - 1) * DAY


def mend(file: Path) -> tuple[bytes, RecordIndex]:
    """Cut off a torn last record, and return the file's content and index. It need not exist."""
    content = file.read_bytes() if file.exists() else b""
    index = index_records(content)
    if index.readable_bytes < len(content):
        os.truncate(file, index.readable_bytes)
    return content, index


class SdsWriter:
    """Appends records to day files, each record once, whatever order they come in."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._newest_ns: dict[str, int] = {}
        self._unsynced: set[Path] = set()

    def append(self, path: str, records: Sequence[tuple[int, bytes]]) -> list[bool]:
        """Write (start, record) items to one day file, and tell which of them were new.

        If the write fails, the file is left as it was.
        """
        file, starts = self.root / path, [start for start, _ in records]
        newest = self._newest_ns.pop(path, None)
        fresh = [True] * len(records)
        if newest is None or any(a >= b for a, b in zip([newest, *starts], starts, strict=False)):
            newest, fresh = self._compare(file, records)
        content = b"".join(record for (_, record), new in zip(records, fresh, strict=True) if new)
        if content:
            self._write(file, content)
        self._newest_ns[path] = max(newest, *starts)
        return fresh

    def _compare(self, file: Path, records: Sequence[tuple[int, bytes]]) -> tuple[int, list[bool]]:
        """The newest start in the file, and which records it lacks."""
        file.parent.mkdir(parents=True, exist_ok=True)
        content, index = mend(file)
        starts = index.headers["start_ns"]
        held = index.headers[starts >= min(start for start, _ in records)]
        # The first seven bytes, a sequence number and a quality code, differ between servers.
        seen = {content[at + 7 : at + size] for at, size in held[["offset", "length"]].tolist()}
        fresh = []
        for _, record in records:
            fresh.append(record[7:] not in seen)
            seen.add(record[7:])
        return int(starts.max(initial=records[0][0])), fresh

    def _write(self, file: Path, content: bytes) -> None:
        descriptor = os.open(file, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o644)
        try:
            size, rest = os.fstat(descriptor).st_size, memoryview(content)
            try:
                while rest:
                    rest = rest[os.write(descriptor, rest) :]
            except OSError:
                os.ftruncate(descriptor, size)
                raise
        finally:
            os.close(descriptor)
        self._unsynced.update([file] if size else [file, file.parent])

    def sync(self) -> None:
        """Put everything written so far on the disk, and forget files that have gone quiet."""
        for path in self._unsynced:
            if path.exists():
                descriptor = os.open(path, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)
        self._unsynced.clear()
        recent = sorted(self._newest_ns.values())[len(self._newest_ns) // 2 :][:1]
        self._newest_ns = {p: t for p, t in self._newest_ns.items() if t > recent[0] - DAY}
