"""Find damage in a project, and rebuild what the archive allows."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from noisemon.formats.miniseed import index_records
from noisemon.formats.sds import mend
from noisemon.formats.waveforms import spans_of
from noisemon.store.arrays import checksum, read_arrays
from noisemon.store.holdings import Held
from noisemon.store.project import Project
from noisemon.store.stacking import Stacker
from noisemon.store.stacks import Stacks, Tier


@dataclass(frozen=True)
class Damage:
    """A damaged array also gives its profile, tier and start."""

    path: Path
    problem: str
    sums: tuple[str, Tier, int] | None = None


def find_damage(project: Project) -> list[Damage]:
    """Only reads, and may run beside the daemons."""
    found = [Damage(path, problem) for path in project.databases() if (problem := _database(path))]
    broken = {damage.path for damage in found}
    for name, profile in project.settings.profiles.items():
        if (
            project.state / "stacks" / f"{name}-{profile.fingerprint}" / "catalogue.db"
            not in broken
        ):
            found += _arrays(project.stacks(name))
    if project.state / "streams.db" not in broken:
        found += _archive(project)
    return found


def _database(path: Path) -> str | None:
    try:
        with closing(sqlite3.connect(path, timeout=30)) as connection:
            verdict = str(connection.execute("pragma integrity_check(1)").fetchone()[0])
    except sqlite3.DatabaseError as error:
        return str(error)
    return None if verdict == "ok" else " ".join(verdict.split())


def _arrays(stacks: Stacks) -> Iterator[Damage]:
    for tier, start, file, expected in stacks.db.tuples(
        "select tier, start, file, checksum from sums"
    ):
        try:
            problem = (
                None
                if checksum(read_arrays(stacks.folder / file)) == expected
                else "its content has changed"
            )
        except FileNotFoundError:
            problem = (
                "missing" if stacks.db.value("select 1 from sums where file = ?", file) else None
            )
        except (OSError, ValueError, EOFError, SyntaxError) as error:
            problem = f"unreadable ({error})"
        if problem:
            yield Damage(stacks.folder / file, problem, (stacks.name, tier, start))


def _day_files(project: Project) -> list[Path]:
    return sorted(project.archive.glob("[0-9][0-9][0-9][0-9]/*/*/*.D/*"))


def _archive(project: Project) -> Iterator[Damage]:
    """Files changed in the last minute may be in the middle of a write, and are left alone."""
    indexed = {
        project.archive / path for (path,) in project.streams.db.tuples("select path from spans")
    }
    writing = time.time() - 60 if project.is_running("ingest") else float("inf")
    for path in sorted({*indexed, *_day_files(project)}):
        if not path.exists():
            yield Damage(path, "missing")
        elif path.stat().st_mtime < writing:
            content = path.read_bytes()
            if index_records(content).readable_bytes < len(content):
                yield Damage(path, "ends in a torn record")
            elif path not in indexed:
                yield Damage(path, "not in the archive's index")


def repair(project: Project, damages: list[Damage]) -> Project:
    """A damaged database is renamed, never deleted. Returns the project opened afresh.

    What was dropped is listed as waiting, and a backfill then computes it again.
    """
    with ExitStack() as held:
        for role in ("ingest", "correlate", "analyse"):
            held.enter_context(project.lock(role))
        suffix = f".damaged-{int(time.time())}"
        for path in {damage.path for damage in damages} & set(project.databases()):
            for part in (
                [path.parent] if path.name == "catalogue.db" else path.parent.glob(f"{path.name}*")
            ):
                part.rename(project.state / f"{part.name}{suffix}")
        project = Project(project.root, project.settings)
        _reindex(project, [damage.path for damage in damages])
        for name in project.settings.profiles:
            project.stacks(name).db.remember("basis", None)
            if own := [
                damage.sums[1:] for damage in damages if damage.sums and damage.sums[0] == name
            ]:
                Stacker(project.stacks(name), project.settings.stacks.reference_days).discard(own)
    return project


def _reindex(project: Project, damaged: list[Path]) -> None:
    """The index of a torn file stands, so that ingest fetches what is missing from its end."""
    holdings = project.streams.holdings
    for path in _day_files(project) if project.state / "streams.db" in damaged else damaged:
        if path.is_relative_to(project.archive):
            relative = str(path.relative_to(project.archive))
            if not path.exists():
                holdings.forget(relative)
            holdings.add(
                Held(relative, s.channel, s.start_ns, s.end_ns)
                for s in spans_of(path, mend(path)[1])
            )
