"""A consistent copy of a project, taken while its daemons run."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from noisemon.errors import InputError, NoisemonError
from noisemon.store.project import Project

_ATTEMPTS = 50


def back_up(project: Project, out: Path, archive: bool = True) -> None:
    """The copy is a project in its own right, and appears under its name only once it is whole.

    Each part is copied before the part that it was made from: results, stacks, the index, the
    records. So no copy refers to anything that the others lack.
    """
    out = out.resolve()
    if out.is_relative_to(project.root):
        raise InputError(f"--out {out} is inside the project")
    if out.exists() and any(out.iterdir()):
        raise InputError(f"--out {out} is not empty")
    draft = out.with_name(f"{out.name}.partial")
    if draft.exists():
        raise InputError(f"{draft} is left from a backup that did not finish; remove it")
    order = {"results.db": 0, "catalogue.db": 1}
    for path in sorted(project.databases(), key=lambda path: order.get(path.name, 2)):
        copy = _copy_stacks if path.name == "catalogue.db" else _copy_database
        copy(path, draft / path.relative_to(project.root))
    left = {*project.databases(), project.state / "stacks", *([] if archive else [project.archive])}
    if external := project.external:
        left.add(external.root.resolve())

    def ignored(folder: str, names: list[str]) -> list[str]:
        passing = ("-wal", "-shm", ".lock", ".beat", ".new", ".attempts") * (
            folder == str(project.state)
        )
        return [name for name in names if Path(folder, name) in left or name.endswith(passing)]

    shutil.copytree(project.root, draft, ignore=ignored, copy_function=_copy, dirs_exist_ok=True)
    draft.replace(out)


def _copy(source: str | Path, target: str | Path) -> bool:
    """False if the file has just been deleted."""
    try:
        shutil.copy2(source, target)
    except FileNotFoundError:
        return False
    return True


def _copy_database(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with (
        closing(sqlite3.connect(source, timeout=30)) as live,
        closing(sqlite3.connect(target)) as copy,
    ):
        live.backup(copy)


def _copy_stacks(source: Path, target: Path) -> None:
    """Array files never change, so if one was replaced meanwhile, only the new ones are needed."""
    for _ in range(_ATTEMPTS):
        _copy_database(source, target)
        with closing(sqlite3.connect(target)) as copy:
            named = [
                file
                for (file,) in copy.execute(
                    "select file from sums order by end = 0 desc, start desc"
                )
            ]
        for tier in {Path(file).parent for file in named}:
            (target.parent / tier).mkdir(exist_ok=True)
        wanted = [file for file in named if not (target.parent / file).exists()]
        lost = [file for file in wanted if not _copy(source.parent / file, target.parent / file)]
        if not lost:
            for stale in set(target.parent.glob("*/*.npys")) - {
                target.parent / file for file in named
            }:
                stale.unlink()
            return
    raise NoisemonError(f"{source.parent / lost[0]} is missing; run `noisemon verify --repair`")
