"""The files of ingest's own archive: writing them, and finding what a crash has cost them."""

import logging
import time
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import compress
from pathlib import Path
from typing import TypeAlias

from noisemon.formats.miniseed import split_records
from noisemon.formats.received import ReceivedRecord, as_version_2
from noisemon.formats.records import ends_ns
from noisemon.formats.sds import SdsWriter, cut_torn_record, day_path
from noisemon.science.sensors import station_of
from noisemon.store.project import Project
from noisemon.times import DAY, SECOND, to_datetime

log = logging.getLogger(__name__)

Record: TypeAlias = tuple[ReceivedRecord, bytes]
"""What a record's header says, and the record. It is a plain pair, since there are very many."""

MOST_REJECTED_BYTES = 64 * 2**20
"""A day's corrupt records are kept up to this size: ample for a diagnosis, and no full disk."""

CACHED_PATHS = 16_384
"""Several days' files of some thousand channels. Formatting a date for each record is slow."""

STAMP_ROUNDING_NS = 1000
"""A miniSEED 3 record loses its nanoseconds in the SDS tree, where stamps hold microseconds."""

_VERSION_3_SIGNATURE = b"MS\x03"


class DayFiles:
    """The SDS tree under `root`, with folders beside it for what does not belong in one."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._writer = SdsWriter(root)

    def append(self, path: str, records: Sequence[Record]) -> list[bool]:
        """Write records to one day's file, and tell which of them it did not hold already.

        ObsPy cannot read miniSEED 3, so such records go under mseed3/ as they came, and into the
        SDS tree as miniSEED 2.
        """
        stamped = [(header.start_ns, content) for header, content in records]
        is_version_3 = [content.startswith(_VERSION_3_SIGNATURE) for _, content in records]
        if not any(is_version_3):
            return self._writer.append(path, stamped)
        self._writer.append(f"mseed3/{path}", list(compress(stamped, is_version_3)))
        return self._append_as_version_2(path, [content for _, content in records])

    def set_aside(self, corrupt: bytes) -> None:
        """Keep a corrupt record in the day's file under rejected/."""
        today = to_datetime(time.time_ns())
        path = self._root / "rejected" / f"{today:%Y-%m-%d}.bin"
        if not path.exists():
            log.warning("a corrupt record arrived; today's are set aside in %s", path)
            path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            if file.tell() < MOST_REJECTED_BYTES:
                file.write(corrupt)

    def sync(self) -> None:
        """Put all that was appended on the disk."""
        self._writer.sync()

    def _append_as_version_2(self, path: str, records: Iterable[bytes]) -> list[bool]:
        """One record may become several. It counts as new if the first of those is."""
        parts: list[tuple[int, bytes]] = []
        first_parts = []
        for record in records:
            content = as_version_2(record) if record.startswith(_VERSION_3_SIGNATURE) else record
            first_parts.append(len(parts))
            for offset, part in split_records(content):
                parts.append((part.starttime, content[offset : offset + part.reclen]))
        is_new = self._writer.append(path, parts)
        return [is_new[first] for first in first_parts]


def by_file(records: Iterable[Record]) -> dict[str, list[Record]]:
    """The records by their path in the archive, which goes by the day on which each starts."""
    files: dict[str, list[Record]] = {}
    for record in records:
        header, _ = record
        files.setdefault(_path(header.channel, header.start_ns // DAY), []).append(record)
    return files


@lru_cache(maxsize=CACHED_PATHS)
def _path(channel: str, days_since_1970: int) -> str:
    return day_path(channel, days_since_1970 * DAY)


def find_lost_records(project: Project) -> dict[str, int]:
    """Stations whose newest file ends before its index says, and since when. Torn ends are cut."""
    clock = project.streams.clock
    lost_since_ns: dict[str, int] = {}
    for held in project.streams.holdings.newest_files(clock.newest_ns if clock else 0):
        _, index = cut_torn_record(project.archive / held.path)
        # A file that has lost everything is fetched from just before its start.
        found_ns = int(ends_ns(index.headers).max(initial=held.start_ns - SECOND))
        if found_ns < held.end_ns - STAMP_ROUNDING_NS:
            log.warning("%s lacks its last records, which will be fetched again", held.path)
            station = station_of(held.channel)
            lost_since_ns[station] = min(found_ns, lost_since_ns.get(station, found_ns))
    return lost_since_ns
