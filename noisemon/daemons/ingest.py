"""The ingest daemon: from SeedLink servers to the archive."""

import queue
import time

from noisemon.daemons.hints import Hints
from noisemon.daemons.runtime import Runtime
from noisemon.errors import InputError
from noisemon.pipeline.ingest.archiver import Archiver
from noisemon.pipeline.ingest.day_files import find_lost_records
from noisemon.pipeline.ingest.feed import Batch, Feed
from noisemon.pipeline.ingest.subscriptions import Subscriptions
from noisemon.pipeline.metadata import refresh_metadata

GATHER_S = 1.0
"""Records are stored together, so that a file is opened and a row is written once for many.
They reach the archive this much later."""

MOST_GATHERED_RECORDS = 30_000
"""Bounds the memory of one turn in a backlog: 15 MB of the usual 512-byte records."""

MOST_QUEUED_BATCHES = 64
"""A batch is at most about 1 MB. With this many waiting, the feeds stop reading."""


def ingest(runtime: Runtime) -> None:
    """Archive what the servers send, until the runtime stops or the metadata change.

    The runtime then calls it again, and it subscribes afresh from its checkpoints.
    """
    project = runtime.project
    settings = project.settings.seedlink
    if not settings.servers:
        raise InputError("seedlink.servers is empty, so there is nothing to ingest")
    refresh_metadata(project)
    metadata_version = project.metadata.version
    subscriptions = Subscriptions(project, find_lost_records(project))
    archiver = Archiver(project, subscriptions)
    batches = queue.Queue[Batch](MOST_QUEUED_BATCHES)
    feeds = [Feed(settings, plan, batches) for plan in subscriptions.plans]
    try:
        with Hints(project.root, "ingest") as hints:
            while runtime.going and project.metadata.version == metadata_version:
                runtime.beat()
                clock_changed = archiver.store(_gather(batches), feeds)
                if clock_changed:
                    hints.send()
        archiver.checkpoint()
    finally:
        for feed in feeds:
            feed.stop()


def _gather(batches: queue.Queue[Batch]) -> list[Batch]:
    """What comes within one turn, which may be nothing."""
    deadline_s = time.monotonic() + GATHER_S
    gathered = []
    record_count = 0
    while record_count < MOST_GATHERED_RECORDS:
        left_s = deadline_s - time.monotonic()
        if left_s <= 0:
            break
        try:
            batch = batches.get(timeout=left_s)
        except queue.Empty:
            break
        gathered.append(batch)
        record_count += len(batch.packets)
    return gathered
