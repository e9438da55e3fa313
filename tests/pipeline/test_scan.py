import numpy as np
import pytest

from noisemon.errors import InputError
from noisemon.pipeline.scan import scan_archive, waveform_files
from noisemon.settings import Settings
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import write_samples
from noisemon.store.project import Project
from noisemon.times import DAY


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path, Settings.model_validate({"archive": {"path": "sds"}}))


def record(project, day):
    counts = np.arange(100, dtype=np.int32)
    write_samples(project.root / "sds", "XX.A..LHZ", counts, 1.0, START_NS + day * DAY)


def files_read(project, *span_ns):
    totals = []
    scan_archive(project, *span_ns, progress=lambda done, total: totals.append(total))
    return totals[-1]


def test_only_new_files_are_read_and_deleted_ones_are_forgotten(project):
    record(project, 0)
    assert files_read(project) == 1
    record(project, 1)
    assert files_read(project) == 1
    first, second = sorted(project.external.paths())
    (project.external.root / first).unlink()
    assert files_read(project) == 0
    assert project.external.paths() == [second]


def test_day_files_far_from_the_span_are_left_for_later(project):
    for day in range(7):
        record(project, day)
    files_read(project, START_NS + 3 * DAY, START_NS + 4 * DAY)
    assert project.external.days(0, START_NS + 9 * DAY) == [START_NS + n * DAY for n in (2, 3, 4)]


def test_a_missing_archive_is_named(project):
    with pytest.raises(InputError, match="sds is not a folder"):
        scan_archive(project)


def test_the_walk_passes_over_stores_hidden_files_documents_and_loops(tmp_path):
    for name in ("data/day", "data/a.XML", "data/.day", ".git/day", "state/day", "archive/day"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(b"123")
    (tmp_path / "data" / "loop").symlink_to(tmp_path)
    found = dict(waveform_files(tmp_path, project=tmp_path))
    assert {path: status.size_bytes for path, status in found.items()} == {"data/day": 3}
