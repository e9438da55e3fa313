"""Find damage in a project, and rebuild what the archive allows."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from noisemon.formats.miniseed import index_records
from noisemon.formats.sds import cut_torn_record
from noisemon.formats.waveforms import spans_of
from noisemon.pipeline.correlation.intake import BASIS
from noisemon.store.arrays import checksum, read_arrays
from noisemon.store.database_files import integrity_problem
from noisemon.store.holdings import Held
from noisemon.store.project import STREAMS_FILE, Project
from noisemon.store.salvage import discard
from noisemon.store.stack_catalogue import CATALOGUE_FILE, SumEntry
from noisemon.store.stacks import Stacks

_BEING_WRITTEN_S = 60
"""While ingest runs, a file that changed within this time may be in the middle of a write."""

_DAY_FILE_PATTERN = "[0-9][0-9][0-9][0-9]/*/*/*.D/*"
"""The layout of SDS: year, network, station, channel, file."""


@dataclass(frozen=True)
class Damage:
    """A file, and what is wrong with it."""

    path: Path
    problem: str


@dataclass(frozen=True)
class DamagedSum(Damage):
    """Damage to the file of one of a profile's stored sums."""

    profile: str
    entry: SumEntry


def find_damage(project: Project) -> list[Damage]:
    """Check the databases, the stacks and the own archive. It only reads, so daemons may run."""
    damages = []
    for path in project.databases():
        if problem := integrity_problem(path):
            damages.append(Damage(path, problem))
    # Files cannot be checked against a database that is itself damaged.
    broken = {damage.path for damage in damages}
    for name in project.settings.profiles:
        if project.stacks_folder(name) / CATALOGUE_FILE not in broken:
            damages += _damaged_sums(project.stacks(name))
    if project.state / STREAMS_FILE not in broken:
        damages += _damaged_day_files(project)
    return damages


def _damaged_sums(stacks: Stacks) -> Iterator[DamagedSum]:
    for entry in stacks.entries():
        if problem := _problem_of_sum(stacks, entry):
            yield DamagedSum(stacks.folder / entry.file, problem, stacks.name, entry)


def _problem_of_sum(stacks: Stacks, entry: SumEntry) -> str | None:
    try:
        actual_checksum = checksum(read_arrays(stacks.folder / entry.file))
    except FileNotFoundError:
        # The correlate daemon may have replaced the file since the entries were read.
        return "missing" if stacks.named_among([entry.file]) else None
    except (OSError, ValueError, EOFError, SyntaxError) as error:
        return f"unreadable ({error})"
    return None if actual_checksum == entry.checksum else "its content has changed"


def _day_files(project: Project) -> list[Path]:
    return sorted(project.archive.glob(_DAY_FILE_PATTERN))


def _damaged_day_files(project: Project) -> Iterator[Damage]:
    indexed = {project.archive / path for path in project.streams.holdings.paths()}
    settled_before_s = math.inf
    if project.is_running("ingest"):
        settled_before_s = time.time() - _BEING_WRITTEN_S
    for path in sorted({*indexed, *_day_files(project)}):
        if not path.exists():
            yield Damage(path, "missing")
        elif path.stat().st_mtime < settled_before_s:
            content = path.read_bytes()
            if index_records(content).readable_bytes < len(content):
                yield Damage(path, "ends in a torn record")
            elif path not in indexed:
                yield Damage(path, "not in the archive's index")


def repair(project: Project, damages: list[Damage]) -> Project:
    """Set aside or drop what is damaged, and return the project opened afresh.

    What was dropped is listed as waiting, and a backfill then computes it again.
    """
    damaged_paths = [damage.path for damage in damages]
    damaged_sums = [damage for damage in damages if isinstance(damage, DamagedSum)]
    with ExitStack() as locks:
        for role in ("ingest", "correlate", "analyse"):
            locks.enter_context(project.lock(role))
        _set_databases_aside(project, damaged_paths)
        project = Project(project.root, project.settings)
        _reindex(project, damaged_paths)
        for name in project.settings.profiles:
            stacks = project.stacks(name)
            stacks.db.remember(BASIS, None)
            entries = [damage.entry for damage in damaged_sums if damage.profile == name]
            if entries:
                discard(stacks, entries)
    return project


def _set_databases_aside(project: Project, damaged: Sequence[Path]) -> None:
    """A damaged database is renamed, never deleted, and so is all that belongs to it."""
    suffix = f".damaged-{int(time.time())}"
    for database in set(damaged) & set(project.databases()):
        if database.name == CATALOGUE_FILE:
            parts = [database.parent]  # The sums mean nothing without their catalogue.
        else:
            parts = list(database.parent.glob(f"{database.name}*"))  # It has journals.
        for part in parts:
            part.rename(project.state / f"{part.name}{suffix}")


def _reindex(project: Project, damaged: Sequence[Path]) -> None:
    """Mend and index the damaged day files, or all of them if the index itself is lost.

    The index of a torn file stands, so that ingest fetches what is missing from its end.
    """
    holdings = project.streams.holdings
    if project.state / STREAMS_FILE in damaged:
        day_files = _day_files(project)
    else:
        day_files = [path for path in damaged if path.is_relative_to(project.archive)]
    for path in day_files:
        relative = str(path.relative_to(project.archive))
        if not path.exists():
            holdings.forget(relative)
        _, index = cut_torn_record(path)
        spans = spans_of(path, index)
        holdings.add(Held(relative, span.channel, span.start_ns, span.end_ns) for span in spans)
