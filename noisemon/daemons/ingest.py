"""The ingest daemon: from SeedLink servers to the archive."""

import queue
import time

from noisemon.daemons.hints import Hints
from noisemon.daemons.runtime import Runtime
from noisemon.errors import InputError
from noisemon.pipeline.ingest.archiver import Archiver, find_lost_records
from noisemon.pipeline.ingest.feed import Batch, Feed
from noisemon.pipeline.ingest.subscriptions import Subscriptions
from noisemon.pipeline.metadata import refresh_metadata

_GATHER_S = 1.0
_GATHER_RECORDS = 30_000
_QUEUED_BATCHES = 64


def ingest(runtime: Runtime) -> None:
    """A change of metadata makes it subscribe afresh, from its checkpoints."""
    project = runtime.project
    if not project.settings.seedlink.servers:
        raise InputError("seedlink.servers is empty, so there is nothing to ingest")
    refresh_metadata(project)
    version, wanted = project.metadata.version, Subscriptions(project, find_lost_records(project))
    archiver, batches = Archiver(project, wanted), queue.Queue[Batch](_QUEUED_BATCHES)
    feeds = [Feed(project.settings.seedlink, plan, batches) for plan in wanted.plans]
    try:
        with Hints(project.root, "ingest") as hints:
            while runtime.going and project.metadata.version == version:
                runtime.beat()
                if archiver.store(_gather(batches), feeds):
                    hints.send()
        archiver.checkpoint()
    finally:
        for feed in feeds:
            feed.stop()


def _gather(batches: queue.Queue[Batch]) -> list[Batch]:
    """A second's worth, so that a file is opened and a row is written once for many records."""
    gathered, count, deadline = [], 0, time.monotonic() + _GATHER_S
    while count < _GATHER_RECORDS and (left_s := deadline - time.monotonic()) > 0:
        try:
            gathered.append(batches.get(timeout=left_s))
        except queue.Empty:
            break
        count += len(gathered[-1].packets)
    return gathered
