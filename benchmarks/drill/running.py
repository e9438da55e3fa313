"""Take scenarios from the real records to their scores.

A folder that is kept saves the planting on a later run, but never the correlating. A backfill
corrects and ages its stacks day by day, as the analyses advance, so analyses that were run over
finished correlations would not see what they see in operation.
"""

import hashlib
import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from pathlib import Path

import numpy as np
from obspy import UTCDateTime

from benchmarks.drill.faults import DAYS, Fault
from benchmarks.drill.planting import plant
from benchmarks.drill.product import Product, ProductError
from benchmarks.drill.records import (
    STEADY_FRACTION,
    Records,
    files_in,
    read_records,
    write_archive,
)
from benchmarks.drill.scenarios import MIN_STATIONS, SCENARIOS, Draws, generator_for
from benchmarks.drill.scoring import Score, score

_PLANTING_MODULES = ("faults.py", "scenarios.py", "records.py", "planting.py")
"""A change to any of these makes kept records stale."""


class UnfitRecordsError(Exception):
    """The records cannot carry a drill."""


@dataclass(frozen=True)
class DataSet:
    """Real records that are free of faults for the days of a drill."""

    name: str
    folder: Path
    inventory: Path
    first_day: date


@dataclass(frozen=True)
class Trial:
    """One scenario on one data set, with one seed."""

    data: DataSet
    seed: int
    scenario: str
    root: Path
    """The folder that all trials work under."""
    product: Product

    @property
    def folder(self) -> Path:
        """Where this trial has its archive and its project."""
        return self.root / self.data.name / f"seed-{self.seed}" / self.scenario


@dataclass(frozen=True)
class Result:
    """What was planted in a trial, and how noisemon did."""

    trial: Trial
    faults: Sequence[Fault]
    score: Score


def run_trials(trials: Sequence[Trial], processes: int) -> Iterator[Result]:
    """The results in the trials' order, each as soon as it is there."""
    if processes == 1:
        yield from map(run_trial, trials)
        return
    # Threads would not do, since ObsPy's miniSEED library has global state.
    with ProcessPoolExecutor(processes) as pool:
        yield from pool.map(run_trial, trials)


def run_trial(trial: Trial) -> Result:
    """Plant, backfill and score. If noisemon fails, that is the trial's shortcoming."""
    records = _records_of(trial.data)
    rng = generator_for(trial.scenario, trial.seed)
    faults = SCENARIOS[trial.scenario](Draws(records.steady_stations(), rng))
    archive = _planted_archive(trial, records, faults, rng)
    project = trial.folder / "project"
    _remove(project)
    try:
        trial.product.backfill(project, trial.data.inventory, archive)
        findings = trial.product.findings(project, records.start)
    except ProductError as error:
        return Result(trial, faults, Score(shortcomings=[str(error)]))
    return Result(trial, faults, score(faults, findings))


@lru_cache(maxsize=1)
def _records_of(data: DataSet) -> Records:
    """The records, which a process reads once for all its trials on them."""
    records = read_records(data.folder, UTCDateTime(data.first_day))
    steady_count = len(records.steady_stations())
    if steady_count < MIN_STATIONS:
        raise UnfitRecordsError(
            f"the drill needs {MIN_STATIONS} stations that record over {STEADY_FRACTION:.0%} of "
            f"the {DAYS} days from {data.first_day}, and {data.folder} has {steady_count}"
        )
    return records


def _planted_archive(
    trial: Trial, records: Records, faults: Sequence[Fault], rng: np.random.Generator
) -> Path:
    """The trial's archive, which is written unless an earlier run has left the same one."""
    archive = trial.folder / "sds"
    marker = trial.folder / "planted.sha256"
    digest = _digest_of_inputs(trial, faults)
    if archive.is_dir() and marker.is_file() and marker.read_text() == digest:
        return archive
    # The marker goes first and comes back last, so a half-written archive is never reused.
    marker.unlink(missing_ok=True)
    _remove(archive)
    write_archive(plant(records, faults, rng), archive)
    marker.write_text(digest)
    return archive


def _digest_of_inputs(trial: Trial, faults: Sequence[Fault]) -> str:
    """A digest of the faults, the real records and the code that plants the one in the other."""
    digest = hashlib.sha256(f"{trial.data.first_day} {faults}".encode())
    for path in files_in(trial.data.folder):
        status = path.stat()
        digest.update(f"{path} {status.st_size} {status.st_mtime_ns}".encode())
    for name in _PLANTING_MODULES:
        digest.update(Path(__file__).with_name(name).read_bytes())
    return digest.hexdigest()


def _remove(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)
