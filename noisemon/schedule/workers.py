"""Run pure tasks here, in local processes, or on a cluster, and take their results in order."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from noisemon.errors import InputError, NoisemonError
from noisemon.tuning import tune_process

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class Workers:
    """`submit` takes a function and its argument, and returns a future. None works in place."""

    submit: Callable[[Callable[[Any], Any], Any], Any] | None = None
    in_flight: int = 1

    def map(self, function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """Tasks are drawn only as places come free, so memory stays bounded."""
        if self.submit is None:
            yield from map(function, tasks)
            return
        running: deque[Any] = deque()
        for task in tasks:
            running.append(self.submit(function, task))
            if len(running) >= self.in_flight:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


@contextmanager
def open_workers(count: int = 1, scheduler: str | None = None) -> Iterator[Workers]:
    """`count` local processes, or the dask.distributed cluster at `scheduler`."""
    if scheduler:
        with _cluster(scheduler) as workers:
            yield workers
    elif count <= 1:
        yield Workers()
    else:
        pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), follow_parent)
        try:
            yield Workers(pool.submit, count + 1)
        except BrokenProcessPool:
            raise NoisemonError(
                "a worker died, perhaps for lack of memory; finished work is kept, so run again, "
                "with fewer --workers"
            ) from None
        finally:
            pool.shutdown(cancel_futures=True)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def follow_parent() -> None:
    """A worker leaves interrupts to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs dask: install noisemon[cluster]") from None
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect ({error})") from None
    with client:
        client.wait_for_workers(1)
        client.run(tune_process, on_error="ignore")
        places = 2 * sum(client.nthreads().values())
        yield Workers(lambda f, task: client.submit(f, task, pure=False, retries=2), places)
