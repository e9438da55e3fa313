"""Run pure tasks here, in local processes, or on a cluster, and take their results in order."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from noisemon.errors import InputError, NoisemonError
from noisemon.tuning import tune_process

TaskT = TypeVar("TaskT")
ResultT = TypeVar("ResultT")

_CONNECT_TIMEOUT_S = 15
"""Long enough for a scheduler that is just starting, and short enough to report a wrong address."""

_CLUSTER_TASKS_PER_THREAD = 2
"""One task runs while the next travels, so that no thread waits for the network."""

_CLUSTER_RETRIES = 2
"""Tasks are pure, so one that failed on a machine that has trouble may simply be run again."""


@dataclass(frozen=True)
class Workers:
    """Somewhere to run tasks. By default that is this process."""

    submit: Callable[[Callable[[Any], Any], Any], Any] | None = None
    """Takes a function and its argument, and returns a future."""
    in_flight: int = 1
    """How many tasks may have been submitted whose results have not been taken."""

    def map(
        self, function: Callable[[TaskT], ResultT], tasks: Iterable[TaskT]
    ) -> Iterator[ResultT]:
        """The results, in order. Tasks are drawn only as places come free, which bounds memory."""
        if self.submit is None:
            yield from map(function, tasks)
            return
        futures: deque[Any] = deque()
        for task in tasks:
            futures.append(self.submit(function, task))
            if len(futures) >= self.in_flight:
                yield futures.popleft().result()
        while futures:
            yield futures.popleft().result()


def open_workers(count: int = 1, scheduler: str | None = None) -> AbstractContextManager[Workers]:
    """`count` local processes, or the dask.distributed cluster at `scheduler`."""
    if scheduler:
        return _cluster(scheduler)
    if count > 1:
        return _local_processes(count)
    return nullcontext(Workers())


def available_cores() -> int:
    """How many cores this process may use, which can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def follow_parent() -> None:
    """Set up a worker process: it leaves interrupts to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()
    threading.Thread(target=_exit_after_parent, daemon=True).start()


def _exit_after_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def _local_processes(count: int) -> Iterator[Workers]:
    # A forked worker would inherit the parent's locks and its connections to SQLite.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(count, context, initializer=follow_parent)
    try:
        # The spare task lets a worker go on while the parent deals with its last result.
        yield Workers(pool.submit, in_flight=count + 1)
    except BrokenProcessPool:
        raise NoisemonError(
            "a worker died, perhaps for lack of memory; finished work is kept, so run again, "
            "with fewer --workers"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs dask: install noisemon[cluster]") from None
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: cannot connect ({error})") from None
    with client:
        client.wait_for_workers(1)
        client.run(tune_process, on_error="ignore")
        thread_count = sum(client.nthreads().values())
        # A task reads files that may have changed, so dask must not reuse a like one's result.
        submit = partial(client.submit, pure=False, retries=_CLUSTER_RETRIES)
        yield Workers(submit, in_flight=_CLUSTER_TASKS_PER_THREAD * thread_count)
