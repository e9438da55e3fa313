"""CPU time and memory of whole process trees."""

import os
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
CACHE = ROOT / ".bench"
NOISEMON = [sys.executable, "-m", "noisemon"]

_BYTES_PER_MB = 1e6
_SAMPLE_EVERY_S = 0.05
"""More often would catch briefer peaks of memory, but take CPU from what is measured."""


@dataclass(frozen=True)
class Cost:
    """What a command took. `memory_mb` is the peak of its resident memory."""

    cpu_s: float
    wall_s: float
    memory_mb: float

    def __add__(self, other: "Cost") -> "Cost":
        """The cost of running one after the other."""
        memory_mb = max(self.memory_mb, other.memory_mb)
        return Cost(self.cpu_s + other.cpu_s, self.wall_s + other.wall_s, memory_mb)

    def __str__(self) -> str:
        return f"{self.cpu_s:7.1f} CPU s {self.wall_s:7.1f} s {self.memory_mb:6.0f} MB"


def tree_memory_mb(process: psutil.Process) -> float:
    """The resident memory of a process and all below it, any of which may end meanwhile."""
    total_bytes = 0
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                total_bytes += member.memory_info().rss
    return total_bytes / _BYTES_PER_MB


def measure(*command: object, folder: Path | None = None) -> Cost:
    """Run a command to its end, in `folder` if given. Start-up, imports and writing all count."""
    words = [str(word) for word in command]
    began_s = time.monotonic()
    peak_mb = 0.0
    with subprocess.Popen(
        words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as child:
        process = psutil.Process(child.pid)
        while True:
            # Unlike Popen.wait, this gives the CPU time of the child and those that it waited for.
            ended_pid, status, usage = os.wait4(child.pid, os.WNOHANG)
            if ended_pid:
                break
            peak_mb = max(peak_mb, tree_memory_mb(process))
            time.sleep(_SAMPLE_EVERY_S)
    if status:
        sys.exit(f"failed: {' '.join(words)}")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - began_s, peak_mb)


def options(settings: Mapping[str, object]) -> list[str]:
    """The words that give these settings to `noisemon init`."""
    words = []
    for key, value in settings.items():
        words += ["--set", f"{key}={value}"]
    return words
