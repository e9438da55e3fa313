"""Format versions, damage and its repair, and the retention of records."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from noisemon.formats.waveforms import index_file, spans_of
from noisemon.pipeline.retention import expire_archive
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import write_samples
from noisemon.store.holdings import Held
from noisemon.store.project import Project
from tests.support import init, noisemon, show
from tests.waves import FAST, Signal, describe, exported, worst_difference

SETTINGS = "profiles.main.slot_s=21600", "retention.slot_days=2", "retention.archive_days=2"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Five days of two stations in noisemon's own archive, as ingest leaves them."""
    folder = tmp_path_factory.mktemp("upkeep")
    describe(folder, "XX.A..MHZ", "XX.B..MHZ")
    project = Project(init(folder / "project", folder / "stations.xml", None, *FAST, *SETTINGS))
    for seed, letter in enumerate("AB"):
        trace = Signal(seed).trace(f"XX.{letter}..MHZ", length_s=5 * 86400)
        write_samples(project.archive, trace.id, trace.data, 2.0, START_NS)
    for path in project.archive.glob("*/*/*/*/*"):
        name = str(path.relative_to(project.archive))
        project.streams.holdings.add(
            Held(name, s.channel, s.start_ns, s.end_ns) for s in spans_of(path, index_file(path))
        )
    noisemon("backfill", "-c", project.root, "--no-analysis", "--workers", 1)
    noisemon("backup", "-c", project.root, "--out", folder / "copy")
    return folder / "copy"


@pytest.fixture
def project(original, tmp_path):
    return shutil.copytree(original, tmp_path / "project")


def test_a_newer_store_is_refused_untouched(project):
    with closing(sqlite3.connect(project / "state/results.db")) as db:
        db.execute("pragma user_version = 99")
    before = {path: path.read_bytes() for path in project.rglob("*") if path.is_file()}
    for command in ("status", "backfill", "verify", "correlate"):
        assert "store format 99" in noisemon(command, "-c", project, status=2).err
    assert {path: path.read_bytes() for path in project.rglob("*") if path.is_file()} == before


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x10
    path.write_bytes(content)


def overwrite(path):
    path.write_bytes(b"ruined" * 999)


@pytest.mark.parametrize(
    "harms",
    [
        {
            "stacks/*/slot/*": flip,
            "stacks/*/total/*": overwrite,
            "stacks/*/day/*": lambda p: p.unlink(),
        },
        {"stacks/*/catalogue.db": overwrite, "streams.db": overwrite, "metadata.db": overwrite},
    ],
    ids=["arrays", "databases"],
)
def test_damage_is_found_and_rebuilt_from_the_archive(project, harms):
    before = exported(project), exported(project, "--reference")
    assert noisemon("verify", "-c", project).out == "No damage found.\n"
    harmed = [min(project.glob(f"state/{pattern}")) for pattern in harms]
    for path, harm in zip(harmed, harms.values(), strict=True):
        for journal in path.parent.glob(f"{path.name}-*"):
            journal.unlink()
        harm(path)
    report = noisemon("verify", "-c", project, status=1).out
    assert all(path.name in report for path in harmed)
    assert noisemon("verify", "-c", project, "--repair").out.endswith("Repaired.\n")
    assert worst_difference(exported(project), before[0]) < 1e-5
    assert worst_difference(exported(project, "--reference"), before[1]) < 1e-5


def test_retention_spares_unprocessed_records_and_files_that_are_not_its_own(project):
    def days():
        return sorted(path.name[-3:] for path in project.glob("archive/2024/XX/A/*/*"))

    stranger = project / "archive/2024/XX/A/MHZ.D/XX.A..MHZ.D.2024.001"
    stranger.write_bytes(b"not ours")
    opened, stacked = Project(project), show(project, "pairs")
    expire_archive(opened)
    assert days() == ["001", "061", "062", "063", "064", "065"]  # not analysed yet
    opened.results.advance(opened.stacks().through_ns)
    opened.stacks().db.run("insert into todo values (?)", START_NS)
    expire_archive(opened)
    assert len(days()) == 6  # a repair is pending
    opened.stacks().db.run("delete from todo")
    expire_archive(opened)
    assert days() == ["001", "063", "064", "065"]
    opened.stacks().db.remember("basis", None)
    noisemon("backfill", "-c", project, "--no-analysis", "--workers", 1)
    assert show(project, "pairs")[0]["stacked_s"] == pytest.approx(stacked[0]["stacked_s"], abs=100)
