"""Process-wide settings for speed. noisemon's processes and workers get them, not a notebook's."""

import ctypes
import os
import sys
from contextlib import suppress

_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")

# The parameters of mallopt(3), as glibc's malloc.h numbers them.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_M_ARENA_MAX = -8

_MEBIBYTE = 2**20

_LARGEST_HEAP_BLOCK_BYTES = 32 * _MEBIBYTE
"""Smaller arrays come from the heap, where their pages are used again. This is the most that
mallopt(3) allows on a 64-bit system."""

_SPARE_HEAP_BYTES = 96 * _MEBIBYTE
"""Free memory up to this much stays with the process. It trades idle memory against page faults."""

_MOST_HEAPS = 2
"""Threads would each get a heap, with spare memory of its own. Fewer make them wait for a lock."""


def tune_process() -> None:
    """Set up threads and memory for this process. Call it before numpy is imported."""
    _use_one_blas_thread()
    if sys.platform == "linux":
        _keep_freed_memory()


def _use_one_blas_thread() -> None:
    """The work is many small products, on which more threads only spin. A user's choice stands."""
    for variable in _THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")


def _keep_freed_memory() -> None:
    """Stop glibc from handing each large array back to the kernel.

    The page faults of fetching that memory again would cost a third of a backfill's time.
    """
    # Other C libraries may have no mallopt.
    with suppress(AttributeError, OSError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_HEAP_BLOCK_BYTES)
        mallopt(_M_TRIM_THRESHOLD, _SPARE_HEAP_BYTES)
        mallopt(_M_ARENA_MAX, _MOST_HEAPS)
