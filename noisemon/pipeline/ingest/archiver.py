"""Put arriving records into the archive, and keep the stream state in step with it.

The order is what makes a crash harmless: records, then the index, and last the checkpoints.
Whatever the server sends again is recognised in the archive and written once.
"""

import logging
import time
from collections.abc import Sequence
from functools import lru_cache

from noisemon.formats.arrivals import Arrival, as_version_2, inspect
from noisemon.formats.miniseed import split_records
from noisemon.formats.records import ends_ns
from noisemon.formats.sds import SdsWriter, day_path, mend
from noisemon.pipeline.ingest.data_time import DataTime
from noisemon.pipeline.ingest.feed import Batch, Feed
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.pipeline.ingest.subscriptions import Subscriptions
from noisemon.pipeline.retention import expire_archive
from noisemon.science.sensors import sensor_rank, station_of
from noisemon.store.holdings import Held
from noisemon.store.project import Project
from noisemon.store.streams import SERVERS, STREAMS
from noisemon.times import DAY, SECOND, to_datetime

log = logging.getLogger(__name__)

_CHECKPOINT_S = 30
_MOST_REJECTED_BYTES = 64 * 2**20


@lru_cache(maxsize=16384)
def _path(channel: str, day: int) -> str:
    return day_path(channel, day * DAY)


def find_lost_records(project: Project) -> dict[str, int]:
    """Stations whose newest file ends before its index says, and since when. Torn ends are cut."""
    sql = (
        "select path, channel, start, end from spans"
        " where day >= (select max(day) from spans where day <= ?1) - ?2 and day <= ?1"
    )
    clock, lost = project.streams.clock, dict[str, int]()
    rows = project.streams.db.tuples(f"{sql} order by end", clock.newest_ns if clock else 0, DAY)
    for path, channel, start_ns, end_ns in {row[1]: row for row in rows}.values():
        _, index = mend(project.archive / path)
        found_ns = int(ends_ns(index.headers).max(initial=start_ns - SECOND))
        if found_ns < end_ns - 1000:  # miniSEED 3 loses its nanoseconds in the SDS tree
            log.warning("%s lacks its last records, which will be fetched again", path)
            lost[station_of(channel)] = min(found_ns, lost.get(station_of(channel), found_ns))
    return lost


class Archiver:
    def __init__(self, project: Project, wanted: Subscriptions) -> None:
        self.project, self.streams, self.wanted = project, project.streams, wanted
        self.writer, self._covers = SdsWriter(project.archive), lru_cache(65536)(wanted.covers)
        db, now = self.streams.db, time.monotonic()
        self.statistics = {row["channel"]: StreamStatistics(**row) for row in STREAMS.get(db)}
        self.time = DataTime(wanted.codes, project.settings.stacks.wait_s, self.streams.clock, now)
        earlier = {row["server"]: row for row in SERVERS.get(db)}
        self._totals = {
            server: {
                name: earlier.get(server, {}).get(name) or 0 for name in ("corrupt", "connections")
            }
            for server in project.settings.seedlink.servers
        }
        self._connections, self._checkpoint_at = 0, now + 2
        self._changed: set[str] = set()
        self._preferred: tuple[frozenset[str], set[str]] = frozenset(), set()
        SERVERS.delete(db)

    def store(self, batches: Sequence[Batch], feeds: Sequence[Feed]) -> bool:
        """Returns whether the data clock has changed."""
        wall_ns, now = time.time_ns(), time.monotonic()
        if (connections := sum(feed.connections for feed in feeds)) != self._connections:
            self._connections = connections
            self.time.connected(now)
        inspected = [(batch, inspect([p.record for p in batch.packets])) for batch in batches]
        records = [item for batch, arrivals in inspected for item in self._sort(batch, arrivals)]
        self.time.observe([arrival for arrival, _ in records], wall_ns, now)
        held = self._append(records, wall_ns)
        clock, before = self.time.clock(self._correlated(), wall_ns, now), self.streams.clock
        with self.streams.db.writing():
            self.streams.holdings.add(held)
            self._save_status(feeds)
            if clock and clock != before:
                self.streams.set_clock(clock)
        for batch, arrivals in inspected:
            self._advance(batch, arrivals, wall_ns)
        if now >= self._checkpoint_at or any(batch.last for batch in batches):
            self.checkpoint()
        for batch in batches:
            if batch.last:
                self.wanted.joined(batch.plan)
        return clock != before

    def checkpoint(self) -> None:
        self.writer.sync()
        with self.streams.db.writing():
            self.wanted.save()
        expire_archive(self.project)
        self._checkpoint_at = time.monotonic() + _CHECKPOINT_S

    def _correlated(self) -> list[StreamStatistics]:
        """Slots wait only for the sensors that the profiles prefer, among those that deliver."""
        recent_ns = (self.time.newest_ns or 0) - DAY
        newest = {c: s.newest or 0 for c, s in self.statistics.items()}
        lively = {station_of(c) for c, time_ns in newest.items() if time_ns > recent_ns}
        channels = frozenset(
            c for c, t in newest.items() if t > recent_ns or station_of(c) not in lively
        )
        if channels != self._preferred[0]:
            epochs, chosen = (
                [e[-1] for e in self.project.metadata.channels(channels).values()],
                set(),
            )
            for profile in self.project.settings.profiles.values():
                ranked = sorted(epochs, key=lambda e: sensor_rank(e, profile.band_s), reverse=True)
                sensors = set({epoch.station: epoch.channel[:-1] for epoch in ranked}.values())
                wanted = (e for e in epochs if e.is_vertical or profile.components == "ZNE")
                chosen |= {epoch.channel for epoch in wanted if epoch.channel[:-1] in sensors}
            self._preferred = channels, chosen
        return [self.statistics[channel] for channel in self._preferred[1]]

    def _stream(self, channel: str) -> StreamStatistics:
        self._changed.add(channel)
        if channel not in self.statistics:
            self.statistics[channel] = StreamStatistics(channel)
        return self.statistics[channel]

    def _sort(self, batch: Batch, arrivals: list[Arrival]) -> list[tuple[Arrival, bytes]]:
        """The records to archive. The others are counted, and corrupt ones are set aside."""
        records = []
        for packet, arrival in zip(batch.packets, arrivals, strict=True):
            covered = bool(arrival.channel) and self._covers(arrival.channel)
            if arrival.kind == "data" and covered:
                records.append((arrival, packet.record))
            elif covered:
                self._stream(arrival.channel).skipped += 1
            if arrival.kind == "corrupt":
                self._totals[batch.plan.server]["corrupt"] += 1
                self._set_aside(packet.record)
        return records

    def _set_aside(self, record: bytes) -> None:
        path = self.project.archive / "rejected" / f"{to_datetime(time.time_ns()):%Y-%m-%d}.bin"
        if not path.exists():
            log.warning("a corrupt record arrived; today's are set aside in %s", path)
            path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            if file.tell() < _MOST_REJECTED_BYTES:
                file.write(record)

    def _append(self, records: list[tuple[Arrival, bytes]], wall_ns: int) -> list[Held]:
        """Repeats are indexed too, since a crash may have come between their file and the index."""
        files: dict[str, list[tuple[Arrival, bytes]]] = {}
        for item in records:
            files.setdefault(_path(item[0].channel, item[0].start_ns // DAY), []).append(item)
        held = []
        for path, items in files.items():
            stream, fresh = self._stream(items[0][0].channel), self._write(path, items)
            for (arrival, _), new in zip(items, fresh, strict=True):
                if not new:
                    stream.duplicates += 1
                elif self.time.is_wild(arrival, wall_ns):
                    stream.count_wild(arrival, wall_ns)
                else:
                    stream.count(arrival, wall_ns)
            span = min(a.start_ns for a, _ in items), max(a.end_ns for a, _ in items)
            held.append(Held(path, stream.channel, *span))
        return held

    def _write(self, path: str, items: list[tuple[Arrival, bytes]]) -> list[bool]:
        """ObsPy cannot read miniSEED 3, so such records go under mseed3/ as they came, and into
        the SDS tree as miniSEED 2."""
        timed = [(arrival.start_ns, record) for arrival, record in items]
        newer = [record.startswith(b"MS\x03") for _, record in timed]
        if not any(newer):
            return self.writer.append(path, timed)
        self.writer.append(
            f"mseed3/{path}", [t for t, new in zip(timed, newer, strict=True) if new]
        )
        parts, firsts = list[tuple[int, bytes]](), []
        for (_, record), new in zip(timed, newer, strict=True):
            content = as_version_2(record) if new else record
            firsts.append(len(parts))
            parts += [
                (r.starttime, content[at : at + r.reclen]) for at, r in split_records(content)
            ]
        fresh = self.writer.append(path, parts)
        return [fresh[first] for first in firsts]

    def _advance(self, batch: Batch, arrivals: list[Arrival], wall_ns: int) -> None:
        """A wild stamp is never a resume time: to some servers that would filter out all data."""
        if batch.plan.joining:
            return
        checkpoints = batch.plan.checkpoints
        for packet, arrival in zip(batch.packets, arrivals, strict=True):
            key = batch.version, station_of(arrival.channel)
            if arrival.kind == "data" and not self.time.is_wild(arrival, wall_ns):
                if key[1] in batch.plan.codes:
                    checkpoints[key] = packet.sequence, arrival.start_ns
            elif key in checkpoints:
                checkpoints[key] = packet.sequence, checkpoints[key][1]

    def _save_status(self, feeds: Sequence[Feed]) -> None:
        db = self.streams.db
        STREAMS.put_tuples(db, [tuple(vars(self.statistics[c]).values()) for c in self._changed])
        self._changed.clear()
        rows = []
        for feed in feeds:
            if not feed.plan.joining:
                totals = self._totals[feed.plan.server]
                rows.append(
                    feed.status | totals | {"connections": totals["connections"] + feed.connections}
                )
        SERVERS.put(db, rows)
