"""`noisemon export corrections`, read back by ObsPy."""

import numpy as np
import obspy
import pytest

from noisemon.analyses.diagnosis import SEGMENTS, ClockSegment, SegmentKind
from noisemon.store.project import Project
from tests.analyses.diagnosis.support import analyse, at, network, project_on
from tests.support import noisemon


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """An hour of three stations: one late, one reversed, and one with an unattributed fault."""
    folder = tmp_path_factory.mktemp("export")
    simulated = network(3)
    simulated.write(folder, simulated.motion(1), at(1))
    project = analyse(project_on(folder))
    segments = [
        ClockSegment("XX.S01", SegmentKind.STEP, at(0), offset_s=2.0),
        ClockSegment("XX.S02", SegmentKind.REVERSAL, at(0), reversed=True),
        ClockSegment("XX.S03", SegmentKind.UNATTRIBUTED, at(0), reversed=True),
    ]
    Project(project).table(SEGMENTS).put(segments)
    return project


def read(archive, station):
    (path,) = archive.rglob(f"XX.{station}.*")
    (trace,) = obspy.read(path)
    return trace


@pytest.mark.parametrize(
    ("station", "moved_s", "sign"), [("S01", -2, 1), ("S02", 0, -1), ("S03", 0, 1)]
)
def test_only_faults_that_are_attributed_are_undone(recorded, tmp_path, station, moved_s, sign):
    noisemon("export", "corrections", "-c", recorded, "--out", tmp_path)
    original = read(recorded.parent / "sds", station)
    copy = read(tmp_path, station)
    assert copy.stats.starttime - original.stats.starttime == moved_s
    assert np.array_equal(copy.data, sign * original.data)


def test_without_waveforms_only_the_table_is_written(recorded, tmp_path):
    done = noisemon("export", "corrections", "-c", recorded, "--out", tmp_path, "--no-waveforms")
    assert done.out == f"Wrote 3 segments to {tmp_path / 'corrections.csv'}.\n"
    assert [path.name for path in tmp_path.iterdir()] == ["corrections.csv"]


def test_nothing_is_written_into_the_archive(recorded):
    out = recorded.parent / "sds" / "copy"
    refused = noisemon("export", "corrections", "-c", recorded, "--out", out, status=2)
    assert "never changed" in refused.err
    assert not out.exists()
