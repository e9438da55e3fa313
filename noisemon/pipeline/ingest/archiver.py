"""Put arriving records into the archive, and keep the stream state in step with it.

The order is what makes a crash harmless: records, then the index, and last the checkpoints.
Whatever the server sends again is recognised in the archive and written once.
"""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from noisemon.formats.received import ReceivedRecord, RecordKind, classify_records
from noisemon.pipeline.ingest.awaited import AwaitedStreams
from noisemon.pipeline.ingest.data_time import DataTime
from noisemon.pipeline.ingest.day_files import DayFiles, Record, by_file
from noisemon.pipeline.ingest.feed import Batch, Feed
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.pipeline.ingest.subscriptions import Subscriptions
from noisemon.pipeline.retention import expire_archive
from noisemon.science.sensors import station_of
from noisemon.store.holdings import Held
from noisemon.store.project import Project
from noisemon.store.streams import SERVERS, STREAMS, Checkpoint, ServerRow

CHECKPOINT_EVERY_S = 30
"""A checkpoint syncs every file that has grown. After a crash, this much is fetched again."""

FIRST_CHECKPOINT_S = 2
"""The first comes early: until then, a new project that crashes has no place to resume from."""

CACHED_CHANNELS = 65_536
"""More than any network has, and a bound on what a server that invents names can make us keep."""


class Archiver:
    """Stores what the feeds bring. One thread calls it, for all of them."""

    def __init__(self, project: Project, subscriptions: Subscriptions) -> None:
        now_s = time.monotonic()
        self._project = project
        self._store = project.streams
        self._subscriptions = subscriptions
        self._is_wanted = lru_cache(CACHED_CHANNELS)(subscriptions.covers)
        self._files = DayFiles(project.archive)
        self._checkpoint_due_s = now_s + FIRST_CHECKPOINT_S

        stored = project.table(STREAMS).rows()
        self._streams = {row.channel: StreamStatistics.from_row(row) for row in stored}
        self._unsaved_channels: set[str] = set()
        self._awaited = AwaitedStreams(project)
        wait_s = project.settings.stacks.wait_s
        self._data_time = DataTime(subscriptions.codes, wait_s, self._store.clock, now_s)

        servers = project.table(SERVERS).rows()
        self._corrupt = Counter({row.server: row.corrupt for row in servers})
        self._earlier_connections = Counter({row.server: row.connections for row in servers})
        self._seen_connections = 0
        # Only the servers that are still in the settings are written again.
        project.table(SERVERS).delete()

    def store(self, batches: Sequence[Batch], feeds: Sequence[Feed]) -> bool:
        """Archive the batches, and note the state of all feeds.

        Returns whether the data clock has changed.
        """
        wall_ns = time.time_ns()
        now_s = time.monotonic()
        self._notice_connections(feeds, now_s)
        headers = [
            classify_records([packet.record for packet in batch.packets]) for batch in batches
        ]
        records: list[Record] = []
        for batch, its_headers in zip(batches, headers, strict=True):
            records += self._sift(batch, its_headers)

        self._data_time.observe([header for header, _ in records], wall_ns, now_s)
        held = [self._append(path, group, wall_ns) for path, group in by_file(records).items()]
        clock_changed = self._commit(held, feeds, wall_ns, now_s)

        for batch, its_headers in zip(batches, headers, strict=True):
            self._advance_checkpoints(batch, its_headers, wall_ns)
        self._checkpoint_if_due(batches, now_s)
        return clock_changed

    def checkpoint(self) -> None:
        """Put the records on the disk, then store where to resume, and apply retention."""
        self._files.sync()
        with self._store.db.writing():
            self._subscriptions.save()
        expire_archive(self._project)
        self._checkpoint_due_s = time.monotonic() + CHECKPOINT_EVERY_S

    def _notice_connections(self, feeds: Iterable[Feed], now_s: float) -> None:
        connections = sum(feed.status.connections for feed in feeds)
        if connections != self._seen_connections:
            self._seen_connections = connections
            self._data_time.connected(now_s)

    def _sift(self, batch: Batch, headers: Sequence[ReceivedRecord]) -> list[Record]:
        """The records to archive. The others are counted, and corrupt ones are set aside."""
        records = []
        for packet, header in zip(batch.packets, headers, strict=True):
            if header.channel and self._is_wanted(header.channel):
                if header.kind is RecordKind.DATA:
                    records.append((header, packet.record))
                    continue
                self._stream_to_change(header.channel).skipped += 1
            if header.kind is RecordKind.CORRUPT:
                self._corrupt[batch.plan.server] += 1
                self._files.set_aside(packet.record)
        return records

    def _append(self, path: str, records: Sequence[Record], wall_ns: int) -> Held:
        """Write and count one file's records, and return the span that they cover.

        That includes repeats, since a crash may have come between their file and the index.
        """
        headers = [header for header, _ in records]
        stream = self._stream_to_change(headers[0].channel)
        for header, is_new in zip(headers, self._files.append(path, records), strict=True):
            if not is_new:
                stream.duplicates += 1
            elif self._data_time.is_wild(header, wall_ns):
                stream.count_wild(header, wall_ns)
            else:
                stream.count(header, wall_ns)
        start_ns = min(header.start_ns for header in headers)
        end_ns = max(header.end_ns for header in headers)
        return Held(path, stream.channel, start_ns, end_ns)

    def _stream_to_change(self, channel: str) -> StreamStatistics:
        """The channel's statistics, which the next commit will save."""
        self._unsaved_channels.add(channel)
        if channel not in self._streams:
            self._streams[channel] = StreamStatistics(channel)
        return self._streams[channel]

    def _commit(
        self, held: Sequence[Held], feeds: Iterable[Feed], wall_ns: int, now_s: float
    ) -> bool:
        """One transaction, so that the clock is never ahead of the index. True if it changed."""
        awaited = self._awaited.among(self._streams, self._data_time.newest_ns)
        clock = self._data_time.clock(awaited, wall_ns, now_s)
        clock_changed = clock != self._store.clock
        streams = [self._streams[channel].to_row() for channel in self._unsaved_channels]
        servers = [self._server_row(feed) for feed in feeds if not feed.plan.fetches_past]
        with self._store.db.writing():
            self._store.holdings.add(held)
            self._project.table(STREAMS).put_plain(streams)
            self._project.table(SERVERS).put(servers)
            if clock and clock_changed:
                self._store.set_clock(clock)
        self._unsaved_channels.clear()
        return clock_changed

    def _server_row(self, feed: Feed) -> ServerRow:
        """The feed's status, with the counts of earlier runs added."""
        status = feed.status
        connections = self._earlier_connections[status.server] + status.connections
        return status._replace(connections=connections, corrupt=self._corrupt[status.server])

    def _advance_checkpoints(
        self, batch: Batch, headers: Sequence[ReceivedRecord], wall_ns: int
    ) -> None:
        """Every packet advances its station's number, but only credible data advance its time.

        Some servers withhold whatever lies before that time, which after a wild one is everything.
        """
        plan = batch.plan
        if plan.fetches_past:
            return
        sequences = {}
        starts_ns = {}
        for packet, header in zip(batch.packets, headers, strict=True):
            station = station_of(header.channel)
            if header.kind is not RecordKind.DATA or self._data_time.is_wild(header, wall_ns):
                sequences[station] = packet.sequence
            elif station in plan.codes:
                sequences[station] = packet.sequence
                starts_ns[station] = header.start_ns
        for station, sequence in sequences.items():
            key = (batch.version, station)
            if station in starts_ns:
                plan.checkpoints[key] = Checkpoint(sequence, starts_ns[station])
            elif key in plan.checkpoints:
                plan.checkpoints[key] = plan.checkpoints[key]._replace(sequence=sequence)

    def _checkpoint_if_due(self, batches: Iterable[Batch], now_s: float) -> None:
        """A station's past counts as fetched only once it is on the disk."""
        finished = [batch.plan for batch in batches if batch.last]
        if finished or now_s >= self._checkpoint_due_s:
            self.checkpoint()
        for plan in finished:
            self._subscriptions.mark_fetched(plan)
