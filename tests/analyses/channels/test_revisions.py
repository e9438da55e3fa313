import pytest

from noisemon.analyses.channels.revisions import (
    DIGESTS,
    REVISED,
    SEEN_VERSION,
    note_repaired,
    note_revisions,
    repair_count,
    revised_stations,
)
from noisemon.store.project import Project
from tests.analyses.channels.archive import SITES
from tests.support import copied


@pytest.fixture
def project(troubled, tmp_path):
    return Project(copied(troubled.root, tmp_path / "project"))


def test_the_first_metadata_are_no_revision(troubled):
    assert not revised_stations(troubled)
    assert repair_count(troubled) == 0


def test_only_the_station_whose_metadata_differ_is_revised(project):
    db = project.results.db
    db.remember(SEEN_VERSION, "earlier")
    db.remember(DIGESTS, db.recall(DIGESTS) | {SITES[1].station: "earlier"})
    note_revisions(project)
    assert revised_stations(project) == {SITES[1].station}


def test_a_station_that_is_revised_again_during_its_repair_still_waits(project):
    project.results.db.remember(REVISED, {"XX.A": "first", "XX.B": "second"})
    note_repaired(project, {"XX.A": "first", "XX.B": "first"})
    assert revised_stations(project) == {"XX.B"}
    assert repair_count(project) == 1
