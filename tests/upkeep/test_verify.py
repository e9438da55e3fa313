"""Format versions, and damage and its repair."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from noisemon.store.project import Project
from noisemon.upkeep.verify import Damage, find_damage, repair
from tests.support import noisemon
from tests.upkeep.archived import archived_project
from tests.waves import exported, worst_difference


@pytest.fixture
def project(tmp_path_factory):
    return archived_project(tmp_path_factory)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_newer_store_is_refused_untouched(project):
    with closing(sqlite3.connect(project / "state/results.db")) as db:
        db.execute("pragma user_version = 99")
    before = contents(project)
    for command in ("status", "backfill", "verify", "correlate"):
        assert "store format 99" in noisemon(command, "-c", project, status=2).err
    assert contents(project) == before


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x10
    path.write_bytes(content)


def overwrite(path):
    path.write_bytes(b"ruined" * 999)


HARMS = {
    "arrays": {
        "stacks/*/slot/*": flip_a_bit,
        "stacks/*/total/*": overwrite,
        "stacks/*/day/*": Path.unlink,
    },
    "databases": {
        "stacks/*/catalogue.db": overwrite,
        "streams.db": overwrite,
        "metadata.db": overwrite,
    },
}


@pytest.mark.parametrize("kind", HARMS)
def test_damage_is_found_and_rebuilt_from_the_archive(project, kind):
    total = exported(project)
    reference = exported(project, "--reference")
    assert noisemon("verify", "-c", project).out == "No damage found.\n"
    harmed = []
    for pattern, harm in HARMS[kind].items():
        path = min(project.glob(f"state/{pattern}"))
        for journal in path.parent.glob(f"{path.name}-*"):
            journal.unlink()
        harm(path)
        harmed.append(path)

    report = noisemon("verify", "-c", project, status=1).out
    assert all(path.name in report for path in harmed)
    assert noisemon("verify", "-c", project, "--repair").out.endswith("Repaired.\n")
    assert worst_difference(exported(project), total) < 1e-5
    assert worst_difference(exported(project, "--reference"), reference) < 1e-5


def test_torn_missing_and_unindexed_day_files_are_found_and_mended(project):
    opened = Project(project)
    missing, torn, unindexed, *_ = sorted(opened.archive.glob("2024/XX/A/*/*"))
    missing.unlink()
    torn.write_bytes(torn.read_bytes()[:-100])
    opened.streams.holdings.forget(str(unindexed.relative_to(opened.archive)))
    damages = find_damage(opened)
    assert damages == [
        Damage(missing, "missing"),
        Damage(torn, "ends in a torn record"),
        Damage(unindexed, "not in the archive's index"),
    ]
    assert find_damage(repair(opened, damages)) == []
