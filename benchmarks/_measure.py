"""CPU time and memory of whole process trees."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
CACHE = ROOT / ".bench"
NOISEMON = [sys.executable, "-m", "noisemon"]


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    wall_s: float
    memory_mb: float

    def __add__(self, other):
        memory_mb = max(self.memory_mb, other.memory_mb)
        return Cost(self.cpu_s + other.cpu_s, self.wall_s + other.wall_s, memory_mb)

    def __str__(self):
        return f"{self.cpu_s:7.1f} CPU s {self.wall_s:7.1f} s {self.memory_mb:6.0f} MB"


def tree_memory_mb(process):
    """The resident memory of a process and all below it."""
    total = 0
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                total += member.memory_info().rss
    return total / 1e6


def measure(*command):
    """Run a command to its end. Start-up, imports and writing all count."""
    began, peak_mb = time.monotonic(), 0.0
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as child:
        process = psutil.Process(child.pid)
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            peak_mb = max(peak_mb, tree_memory_mb(process))
            time.sleep(0.05)
    _, status, usage = ended
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - began, peak_mb)


def options(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
