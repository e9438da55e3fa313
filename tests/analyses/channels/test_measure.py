from noisemon.analyses.channels import CHANNEL_HOURS, Mark
from noisemon.analyses.channels.measure import measure_hours
from noisemon.analyses.channels.spectra import spectrogram
from noisemon.store.project import Project
from tests.analyses.channels.archive import ONE, SITES, THREE, TWO, column
from tests.analyses.health.support import at, hours_of
from tests.support import copied, show


def test_bad_hours_are_marked_and_have_no_spectrum(troubled):
    marks = ["ok", "gappy", "constant", "spike", "ok", "no data", "constant", "ok"]
    assert column(troubled, ONE, "mark") == marks
    rows = show(troubled.root, "noise", "--station", SITES[0].station)
    assert sorted({hours_of(row["start"]) for row in rows}) == [0, 4, 7]
    assert spectrogram(troubled, ONE).density().hours == 3


def test_headers_give_continuity_and_timing(troubled):
    assert column(troubled, ONE, "gap_s")[:3] == [0, 2400, 0]
    assert column(troubled, ONE, "timing_quality")[:3] == [90, 40, 40]
    assert column(troubled, ONE, "locked")[::2] == [1, 0, 0, 0]
    assert set(column(troubled, TWO, "locked")) == {None}


def test_only_changed_hours_of_the_named_stations_are_measured_again(troubled, tmp_path):
    project = Project(copied(troubled.root.parent, tmp_path / "copy") / "project")
    first_hour = project.table(CHANNEL_HOURS).where(start=at(0))
    first_hour.update(mark=Mark.UNREADABLE)
    first_hour.where(channel=TWO).update(signature=b"other")
    first_hour.where(channel=THREE).update(signature=b"other")
    measure_hours(project, [at(0)], only={SITES[0].station, SITES[1].station})
    assert first_hour.order_by("channel").values("mark") == ["unreadable", "ok", "unreadable"]
