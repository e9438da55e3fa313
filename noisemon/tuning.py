"""Process-wide settings for speed. noisemon's processes and workers get them, not a notebook's."""

import ctypes
import os
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def tune_process() -> None:
    """Call it before numpy is imported.

    The work is many small products, on which BLAS threads only spin. And glibc hands each large
    array back to the kernel, whose page faults then cost a third of a backfill's time.
    """
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_MMAP_THRESHOLD, 32 * 2**20)
            mallopt(_TRIM_THRESHOLD, 96 * 2**20)
            mallopt(_ARENA_MAX, 2)
