import pytest

from noisemon.analyses.channels.declaration import ANALYSIS
from noisemon.daemons.backfill import backfill
from noisemon.formats.records import LOCKED
from noisemon.store.project import Project
from noisemon.times import HOUR_S
from tests.analyses.channels.archive import ONE, begin, counts, write
from tests.analyses.health.support import project_on
from tests.support import built_once


def _measure_troubled_archive(folder):
    begin(folder, 8)
    samples = counts(8)
    samples[2 * HOUR_S : 3 * HOUR_S] = 77
    samples[3 * HOUR_S + 500] = 8e8
    samples[6 * HOUR_S : 7 * HOUR_S] %= 2
    write(folder, ONE, samples[:4200], 0, quality=90, flags=LOCKED)
    write(folder, ONE, samples[6600 : 5 * HOUR_S], 6600 / HOUR_S, quality=40)
    write(folder, ONE, samples[6 * HOUR_S :], 6)
    assert backfill(project_on(folder), jobs=ANALYSIS.jobs).jobs_held


@pytest.fixture(scope="session")
def troubled(tmp_path_factory):
    """Eight measured hours, only to be read.

    The first station has a gap of 40 minutes in hour 1, constant counts in hour 2, a spike in
    hour 3, no data in hour 5, and only a flickering last bit in hour 6.
    """
    folder = built_once(tmp_path_factory, "troubled-channels", _measure_troubled_archive)
    return Project(folder / "project")
