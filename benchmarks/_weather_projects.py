"""Projects of simulated weather. Each is correlated once, and its jobs can then be run again."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks._checkouts import copy_of, step_clock_job
from benchmarks._weather import Weather
from noisemon.analyses.registry import find_job
from noisemon.daemons.backfill import backfill
from noisemon.schedule.steps import run_steps
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.store.records import digest_of_repr
from noisemon.times import DAY, HOUR
from noisemon.upkeep.init import create_project

_SNAPSHOT = "channels.db"
"""The results as they are before the jobs under test. It is written last, and so marks success."""

_RESULTS = "state/results.db"

_DIGEST_DIGITS = 6


class Workshop:
    """Makes and analyses projects under `cache`, and adds up the CPU time of each stage.

    With a `checkout`, that one's clock job runs in place of this one's jobs.
    """

    def __init__(self, cache: Path, checkout: Path | None = None) -> None:
        self.cache = cache
        self.checkout = checkout
        self.cpu_s: dict[str, float] = {}
        self.station_days: dict[str, int] = {}

    def folder_of(self, weather: Weather) -> Path:
        """The name follows the weather's fields. After a change to the simulation, delete it."""
        return self.cache / f"weather{weather.seed}-{digest_of_repr(weather)[:_DIGEST_DIGITS]}"

    @contextmanager
    def analysed(self, weather: Weather, *other_jobs: str) -> Iterator[Project]:
        """The project, on which the clock job and those others have run afresh."""
        folder = self.folder_of(weather)
        if not (folder / _SNAPSHOT).exists():
            self._prepare(weather, folder)
        if self.checkout:
            with copy_of(folder) as copy:
                _forget_diagnoses(copy)
                steps = step_clock_job(copy, self.checkout)
                self._count("jobs", weather, sum(step.cpu_s for step in steps))
                yield Project(copy)
            return
        _forget_diagnoses(folder)
        project = Project(folder)
        names = ["clock", *other_jobs]
        if weather.horizontals:
            names.append("orientation")
        with self._timed("jobs", weather):
            if not run_steps(project, [find_job(name) for name in names]):
                print(f"  A JOB FAILED in {folder}")
        yield project

    def _prepare(self, weather: Weather, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        with self._timed("simulation", weather):
            weather.write(folder)
        # The jobs run after all days are correlated, so the first slots must still be there. The
        # other settings are those that `init` chooses.
        settings = {
            "inventory": {"paths": ["stations.xml"]},
            "archive": {"path": "sds"},
            "retention": {"slot_days": 2 * weather.days},
        }
        with self._timed("correlation", weather):
            project = create_project(folder, settings)
            project.workers = 1
            backfill(project, analysis=False)
        with self._timed("channels", weather):
            _measure_channels(project, weather.days)
        project.results.db.conn.execute("vacuum into ?", [str(folder / _SNAPSHOT)])

    @contextmanager
    def _timed(self, stage: str, weather: Weather) -> Iterator[None]:
        began_s = time.process_time()
        yield
        self._count(stage, weather, time.process_time() - began_s)

    def _count(self, stage: str, weather: Weather, cpu_s: float) -> None:
        self.cpu_s[stage] = self.cpu_s.get(stage, 0) + cpu_s
        self.station_days[stage] = self.station_days.get(stage, 0) + weather.station_days


def _measure_channels(project: Project, days: int) -> None:
    """Run the channels job a day at a time, which is much quicker than by the hour."""
    day_ends_ns = range(START_NS + DAY, START_NS + (days + 1) * DAY, DAY)
    # The job's first run reaches back only one slot.
    for now_ns in [START_NS + HOUR, *day_ends_ns]:
        with project.results.db.writing():
            find_job("channels").run(project, now_ns)


def _forget_diagnoses(folder: Path) -> None:
    for path in folder.glob(f"{_RESULTS}*"):
        path.unlink()
    shutil.copy(folder / _SNAPSHOT, folder / _RESULTS)
