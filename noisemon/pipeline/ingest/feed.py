"""A thread that keeps one SeedLink connection up and does nothing else, so it never lags."""

import logging
import queue
import threading
import time
from dataclasses import dataclass

from noisemon.formats.seedlink import EndOfData, Link, LinkError, Packet
from noisemon.pipeline.ingest.subscriptions import Plan
from noisemon.settings.inputs import SeedLinkSettings, split_address
from noisemon.store.tables import Row
from noisemon.times import DAY

log = logging.getLogger(__name__)

_LONGEST_RETRY_S = 30


@dataclass(frozen=True)
class Batch:
    """`last` marks the end of a joining connection."""

    plan: Plan
    version: int
    packets: list[Packet]
    last: bool = False


class Feed:
    """`status` is a row of the servers table."""

    def __init__(self, settings: SeedLinkSettings, plan: Plan, batches: queue.Queue[Batch]) -> None:
        self.settings, self.plan, self._batches = settings, plan, batches
        self.status: Row = {"server": plan.server, "connected": False, "since": time.time_ns()}
        self.connections = 0
        self._stopped, self._retry_s = threading.Event(), 0.25
        threading.Thread(target=self._run, name=plan.server, daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()

    def _run(self) -> None:
        while not self._stopped.is_set():
            settings = self.settings
            link = Link(*split_address(self.plan.server), settings.protocol, settings.timeout_s)
            try:
                self._follow(link)
            except EndOfData:
                if self.plan.joining:
                    self._put(Batch(self.plan, link.version, [], last=True))
                    return
                self._lost("the server ended the stream")
            except LinkError as error:
                self._lost(str(error))
            except Exception as error:  # noqa: BLE001  a dead thread would silently end the feed
                self._lost(repr(error))
            finally:
                link.close()
            self._stopped.wait(self._retry_s)
            self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)

    def _lost(self, reason: str) -> None:
        if self.status["connected"] or reason != self.status.get("error"):
            log.warning("%s: %s; reconnecting", self.plan.server, reason)
        since_ns = time.time_ns() if self.status["connected"] else self.status["since"]
        self.status = self.status | {"connected": False, "since": since_ns, "error": reason}

    def _follow(self, link: Link) -> None:
        link.connect()
        until_ns = time.time_ns() + DAY if self.plan.joining else None
        refused = link.subscribe(self.plan.subscriptions(link.version), until_ns)
        log.info("%s: connected by SeedLink %d", self.plan.server, link.version)
        if refused:
            log.warning("%s does not know %s", self.plan.server, ", ".join(refused))
        self.connections += 1
        news = {
            "since": time.time_ns(),
            "protocol": link.version,
            "refused": ", ".join(refused) or None,
        }
        self.status = self.status | news | {"connected": True, "error": None}
        heard = time.monotonic()
        while not self._stopped.is_set():
            if packets := link.read():
                self._put(Batch(self.plan, link.version, packets))
                self.status["last_packet"] = time.time_ns()
                heard, self._retry_s = time.monotonic(), 0.25
            elif self.plan.joining and time.monotonic() - heard > self.settings.timeout_s:
                raise EndOfData  # ringserver leaves a time window open
            elif time.monotonic() - heard > self.settings.idle_s:
                raise LinkError(f"no data for {self.settings.idle_s:g} s")

    def _put(self, batch: Batch) -> None:
        while not self._stopped.is_set():
            try:
                return self._batches.put(batch, timeout=0.2)
            except queue.Full:
                continue
        return None
