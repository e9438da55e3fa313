"""The CPU time and memory of the clock job's steps in a large network, for several checkouts."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks._checkouts import Step, copy_of, step_clock_job
from benchmarks._measure import CACHE, ROOT
from benchmarks._ready_slots import Size, ready_project
from noisemon.alerts.history import raised_alerts
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import DAY


def time_checkout(ready: Path, checkout: Path, profile: Path | None) -> None:
    """Print the cost of the checkout's job, on a copy of the ready project."""
    with copy_of(ready) as folder:
        steps = step_clock_job(folder, checkout, profile)
        alert_count = len(raised_alerts(Project(folder)))
    total_s = sum(step.cpu_s for step in steps)
    print(f"{checkout}: {total_s:.1f} CPU s in {len(steps)} steps, {alert_count} alerts")
    print_days(steps)


def print_days(steps: Sequence[Step]) -> None:
    """Print a line for each day, whose last step does the daily work."""
    print("  day  CPU s: sum  median hour  worst hour  day's end   MB: hours  day's end")
    for day, day_ns in enumerate(range(START_NS, steps[-1].end_ns, DAY), start=1):
        *hours, last = (step for step in steps if day_ns < step.end_ns <= day_ns + DAY)
        hours_s = [step.cpu_s for step in hours]
        hours_mb = max(step.memory_mb for step in hours)
        print(
            f"{day:5}{sum(hours_s) + last.cpu_s:12.2f}{np.median(hours_s):13.3f}"
            f"{max(hours_s):12.3f}{last.cpu_s:11.3f}{hours_mb:12.0f}{last.memory_mb:11.0f}",
            flush=True,
        )


def main(words: Sequence[str] = ()) -> None:
    """Make the project unless it is cached, and time each checkout on it."""
    parser = argparse.ArgumentParser("python -m benchmarks.clock_cost", description=__doc__)
    parser.add_argument("checkouts", nargs="*", type=Path, default=[ROOT], help="default: this one")
    parser.add_argument("--stations", type=int, default=1000)
    parser.add_argument("--days", type=int, default=3)
    parser.add_argument("--faults", type=int, default=0, help="how many clocks step")
    parser.add_argument("--cache", type=Path, default=CACHE, help="where the project is kept")
    parser.add_argument("--profile", type=Path, help="a file for cProfile's figures of the last")
    arguments = parser.parse_args(words)
    size = Size(arguments.stations, arguments.days, arguments.faults)
    ready = ready_project(arguments.cache.resolve(), size)
    # Opening the project itself could upgrade its store, which an older checkout would then refuse.
    with copy_of(ready) as folder:
        pair_count = len(Project(folder).stacks().pairs)
    print(f"{size.stations:,} stations, {pair_count:,} pairs, {size.faults} clocks that step")
    for checkout in arguments.checkouts:
        time_checkout(ready, checkout.resolve(), arguments.profile)


if __name__ == "__main__":
    main(sys.argv[1:])
