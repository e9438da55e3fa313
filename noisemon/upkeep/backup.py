"""A consistent copy of a project, taken while its daemons run."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from noisemon.errors import InputError, NoisemonError
from noisemon.store.database_files import copy_database, sum_files_named_in
from noisemon.store.project import RESULTS_FILE, Project
from noisemon.store.stack_catalogue import CATALOGUE_FILE
from noisemon.store.sum_files import SUM_FILE_PATTERN

_ATTEMPTS = 50
"""Each attempt at a store needs only the sums that changed during the last, so few should do.

A file that is still not found after this many is missing, and was not merely replaced.
"""

_COPY_ORDER = {RESULTS_FILE: 0, CATALOGUE_FILE: 1}
"""These databases are copied first, and then all others."""

_PASSING_SUFFIXES = ("-wal", "-shm", ".lock", ".beat", ".new", ".attempts")
"""How the names end of those files in the state folder that belong to running processes."""


def back_up(project: Project, out: Path, archive: bool = True) -> None:
    """Copy the project to `out`, which appears only once it is a whole project in its own right.

    Each part is copied before the part that it was made from: results, stacks, the index, the
    records. So no copy refers to anything that the others lack.
    """
    out = out.resolve()
    draft = _draft_for(project, out)
    last = len(_COPY_ORDER)
    for database in sorted(project.databases(), key=lambda path: _COPY_ORDER.get(path.name, last)):
        target = draft / database.relative_to(project.root)
        if database.name == CATALOGUE_FILE:
            _copy_stacks(database, target)
        else:
            copy_database(database, target)
    _copy_plain_files(project, draft, archive)
    draft.replace(out)


def _draft_for(project: Project, out: Path) -> Path:
    """Where the copy is made, once it is sure that `out` is a fit place for it."""
    if out.is_relative_to(project.root):
        raise InputError(f"--out {out} is inside the project")
    if out.exists() and any(out.iterdir()):
        raise InputError(f"--out {out} is not empty")
    draft = out.with_name(f"{out.name}.partial")
    if draft.exists():
        raise InputError(f"{draft} is left from a backup that did not finish; remove it")
    return draft


def _copy_plain_files(project: Project, draft: Path, archive: bool) -> None:
    """Copy the settings, the own archive if it is wanted, and whatever else the user has there."""
    left_out = {*project.databases(), project.state / "stacks"}
    if not archive:
        left_out.add(project.archive)
    if external := project.external:
        left_out.add(external.root.resolve())

    def ignored(folder: str, names: list[str]) -> list[str]:
        suffixes = _PASSING_SUFFIXES if Path(folder) == project.state else ()
        return [name for name in names if Path(folder, name) in left_out or name.endswith(suffixes)]

    shutil.copytree(project.root, draft, ignore=ignored, copy_function=_copy, dirs_exist_ok=True)


def _copy(source: str | Path, target: str | Path) -> bool:
    """Copy a file, and return False if it has just been deleted."""
    try:
        shutil.copy2(source, target)
    except FileNotFoundError:
        return False
    return True


def _copy_stacks(catalogue: Path, target: Path) -> None:
    """Copy a catalogue and exactly the files that it names, trying again if one is replaced."""
    for _ in range(_ATTEMPTS):
        copy_database(catalogue, target)
        named = sum_files_named_in(target)
        lost = _copy_new_sums(named, catalogue.parent, target.parent)
        if not lost:
            _delete_other_sums(named, target.parent)
            return
    raise NoisemonError(f"{catalogue.parent / lost[0]} is missing; run `noisemon verify --repair`")


def _copy_new_sums(files: Sequence[str], source: Path, target: Path) -> list[str]:
    """Return the files that were not found. None ever changes, so one copy of each is enough."""
    for tier in {Path(file).parent for file in files}:
        (target / tier).mkdir(exist_ok=True)
    lost = []
    for file in files:
        if (target / file).exists():
            continue
        if not _copy(source / file, target / file):
            lost.append(file)
    return lost


def _delete_other_sums(files: Sequence[str], store: Path) -> None:
    """Delete what earlier attempts copied, and has since been replaced."""
    wanted = {store / file for file in files}
    for path in set(store.glob(SUM_FILE_PATTERN)) - wanted:
        path.unlink()
