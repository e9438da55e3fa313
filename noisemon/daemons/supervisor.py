"""Run all the daemons as child processes, until a signal comes or the work is done."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from noisemon.daemons.child import Child
from noisemon.store.heartbeat import DAEMONS
from noisemon.store.project import Project
from noisemon.store.stacks import SEEN_SERIALS
from noisemon.store.streams import DataClock
from noisemon.times import HOUR, iso

TEND_EVERY_S = 0.2
"""How soon the supervisor notices a signal, a dead daemon or the end of the work."""

NEAR_ENOUGH_NS = HOUR
"""A feed that falls silent this near to the time asked for is taken to have reached it. A replay
of whole days, for one, may end some seconds short of midnight."""


def supervise(
    project: Project, until_ns: int | None = None, done: Callable[[], bool] = lambda: False
) -> bool:
    """Run until told to stop, until `done()`, or to a data time. False if stopped by a signal."""
    roles = [role for role in DAEMONS if role != "ingest" or project.settings.seedlink.servers]
    with project.lock("run"):
        _require_none_running(project, roles)
        with _catching_signals() as requests, _children(project, roles, until_ns) as children:
            while not (done() or (until_ns and has_reached(project, until_ns))):
                time.sleep(TEND_EVERY_S)
                if requests.stop:
                    return False
                reload = requests.take_reload()
                for child in children:
                    child.tend()
                    if reload:
                        child.reload()
    return True


def has_reached(project: Project, until_ns: int) -> bool:
    """Whether the data have come, and the daemons have done all that closes before that time."""
    if not project.settings.seedlink.servers:
        return time.time_ns() >= until_ns
    clock = project.streams.clock
    pad_ns = max(project.stacks(name).recipe.pad_ns for name in project.settings.profiles)
    if clock is None or not _data_have_come(clock, until_ns, pad_ns):
        return False
    return (
        _is_correlated(project, min(until_ns, clock.newest_ns))
        and project.results.through_ns == project.stacks().through_ns
    )


def _data_have_come(clock: DataClock, until_ns: int, pad_ns: int) -> bool:
    """The last slot's filters need `pad_ns` of data beyond its end."""
    if clock.settled_ns >= until_ns + pad_ns:
        return True
    return clock.idle and clock.newest_ns > until_ns - NEAR_ENOUGH_NS


def _is_correlated(project: Project, until_ns: int) -> bool:
    """Whether the main profile has seen all data before that time, and no new slot waits."""
    stacks = project.stacks()
    seen_serial = stacks.db.recall(SEEN_SERIALS).get("own", 0)
    unseen_spans, _ = project.streams.holdings.arrivals_since(seen_serial)
    if any(start_ns < until_ns for start_ns, _ in unseen_spans):
        return False
    return not stacks.waiting(stacks.through_ns or 0, until_ns - stacks.slot_ns)


def _require_none_running(project: Project, roles: Sequence[str]) -> None:
    """Fail here, once, rather than in a child that would be started again and again."""
    for role in roles:
        with project.lock(role):
            pass


@dataclass
class _Requests:
    """What signals have asked for."""

    stop: bool = False
    reload: bool = False

    def note(self, signal_number: int, _frame: object) -> None:
        """The signal handler."""
        if signal_number == signal.SIGHUP:
            self.reload = True
        else:
            self.stop = True

    def take_reload(self) -> bool:
        """True once for each request."""
        if not self.reload:
            return False
        self.reload = False
        return True


@contextmanager
def _catching_signals() -> Iterator[_Requests]:
    requests = _Requests()
    with ExitStack() as restore:
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            earlier_handler = signal.signal(number, requests.note)
            restore.callback(signal.signal, number, earlier_handler)
        yield requests


@contextmanager
def _children(
    project: Project, roles: Sequence[str], until_ns: int | None
) -> Iterator[list[Child]]:
    children = []
    try:
        for role in roles:
            # Analyse follows correlate, so holding back the one holds back both.
            options = ["--until", iso(until_ns)] if until_ns and role == "correlate" else []
            children.append(Child(project, role, options))
        yield children
    finally:
        for child in children:
            child.ask_to_stop()
        for child in children:
            child.wait_until_stopped()
