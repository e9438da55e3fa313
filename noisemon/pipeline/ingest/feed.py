"""A thread that keeps one SeedLink connection up and does nothing else, so it never lags."""

import logging
import queue
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from noisemon.formats.seedlink import EndOfData, Link, LinkError, Packet
from noisemon.pipeline.ingest.subscriptions import Plan
from noisemon.settings.inputs import SeedLinkSettings, split_address
from noisemon.store.streams import ServerRow
from noisemon.times import DAY

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.25
"""A server that only restarted is soon back. The wait doubles with each try that brings no data."""

LONGEST_RETRY_S = 30
"""The time that libslink leaves between its tries by default."""

PAST_REACHES_AHEAD_NS = DAY
"""A request for the past needs an end. One this far ahead takes in all that a server holds."""

QUEUE_WAIT_S = 0.2
"""While the queue is full, a request to stop is looked for this often."""


@dataclass(frozen=True)
class Batch:
    """Packets that were read together, by that `version` of the protocol."""

    plan: Plan
    version: int
    packets: list[Packet]
    last: bool = False
    """Marks the end of a connection that fetches the past."""


class Feed:
    """Starts at once to put what the plan's server sends into `batches`.

    Other threads may read `status` at any time. Its count of connections is this feed's alone.
    """

    def __init__(self, settings: SeedLinkSettings, plan: Plan, batches: queue.Queue[Batch]) -> None:
        self.plan = plan
        self.status = ServerRow(server=plan.server, connected=False, since=time.time_ns())
        self._settings = settings
        self._batches = batches
        self._stopped = threading.Event()
        self._retry_s = FIRST_RETRY_S
        threading.Thread(target=self._run, name=plan.server, daemon=True).start()

    def stop(self) -> None:
        """Ask the thread to end, without waiting for it."""
        self._stopped.set()

    def _run(self) -> None:
        host, port = split_address(self.plan.server)
        while not self._stopped.is_set():
            link = Link(host, port, self._settings.protocol, self._settings.timeout_s)
            try:
                self._subscribe(link)
                self._read(link)
            except EndOfData:
                if self.plan.fetches_past:
                    self._put(Batch(self.plan, link.version, [], last=True))
                    return
                self._note_loss("the server ended the stream")
            except LinkError as error:
                self._note_loss(str(error))
            except Exception as error:  # noqa: BLE001  A dead thread would silently end the feed.
                self._note_loss(repr(error))
            finally:
                link.close()
            self._stopped.wait(self._retry_s)
            self._retry_s = min(2 * self._retry_s, LONGEST_RETRY_S)

    def _subscribe(self, link: Link) -> None:
        link.connect()
        until_ns = time.time_ns() + PAST_REACHES_AHEAD_NS if self.plan.fetches_past else None
        refused = ", ".join(link.subscribe(self.plan.subscriptions(link.version), until_ns))
        log.info("%s: connected by SeedLink %d", self.plan.server, link.version)
        if refused:
            log.warning("%s does not know %s", self.plan.server, refused)
        self.status = self.status._replace(
            connected=True,
            since=time.time_ns(),
            protocol=link.version,
            connections=self.status.connections + 1,
            refused=refused or None,
            error=None,
        )

    def _read(self, link: Link) -> None:
        """Pass on packets until the feed is stopped, or raise when the connection is over."""
        heard_s = time.monotonic()
        while not self._stopped.is_set():
            if packets := link.read():
                self._put(Batch(self.plan, link.version, packets))
                self.status = self.status._replace(last_packet=time.time_ns())
                self._retry_s = FIRST_RETRY_S
                heard_s = time.monotonic()
            else:
                self._end_if_too_silent(time.monotonic() - heard_s)

    def _end_if_too_silent(self, silent_s: float) -> None:
        # ringserver ends a time window only when it meets a later record, which may be never.
        if self.plan.fetches_past and silent_s > self._settings.timeout_s:
            raise EndOfData
        if silent_s > self._settings.idle_s:
            raise LinkError(f"no data for {self._settings.idle_s:g} s")

    def _note_loss(self, reason: str) -> None:
        """A failure that only repeats itself is not logged again."""
        before = self.status
        if before.connected or reason != before.error:
            log.warning("%s: %s; reconnecting", self.plan.server, reason)
        since_ns = time.time_ns() if before.connected else before.since
        self.status = before._replace(connected=False, since=since_ns, error=reason)

    def _put(self, batch: Batch) -> None:
        while not self._stopped.is_set():
            with suppress(queue.Full):
                self._batches.put(batch, timeout=QUEUE_WAIT_S)
                return
