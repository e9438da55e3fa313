from noisemon.analyses.channels import Mark
from noisemon.analyses.health.outages import watch_outages
from noisemon.analyses.health.service import watch_service
from tests.analyses.health.live import put_server
from tests.analyses.health.planted import hour, put_hours, put_marks, raise_alert, run_hourly
from tests.analyses.health.support import at, summary, times


def test_stations_that_stop_together_share_an_alert(project):
    put_marks(project, "XX.S01..LHZ", "....-----...")
    put_marks(project, "XX.S02..LHZ", "....-----...")
    put_marks(project, "XX.S03..LHZ", "....-----...")
    put_marks(project, "XX.S04..LHZ", "......------")
    put_marks(project, "XX.S05..LHZ", ".-..........")
    put_hours(
        project,
        hour("XX.S01..LHZ", 3, availability=0.95),
        hour("XX.S03..LHZ", 4, Mark.GAPPY, availability=0.1),
        hour("XX.S04..LHZ", 6, Mark.GAPPY, availability=0.5),
    )
    shared, single = run_hourly(project, watch_outages, 12)
    assert (shared["kind"], shared["station"], times(shared)) == ("no_data", None, [3.95, 6, 10])
    assert shared["evidence"]["stations"] == ["XX.S01", "XX.S02", "XX.S03"]
    assert (single["station"], times(single)) == ("XX.S04", [6.5, 9, None])


def test_a_channel_that_never_had_data_is_silent_from_its_first_hour(project):
    put_marks(project, "XX.S01..LHZ", "...")
    put_marks(project, "XX.S01..LHE", "---")
    (alert,) = run_hourly(project, watch_outages, 3)
    assert alert["message"] == (
        "No data from XX.S01..LHE for 3 h, since 2024-03-01T00:00:00Z, "
        "while its other channels go on."
    )


def test_wild_stamps_explain_a_silent_station(project):
    put_marks(project, "XX.S01..LHZ", "....")
    put_marks(project, "XX.S02..LHZ", ".---")
    raise_alert(project, "strays", "timestamp", "XX.S02")
    assert summary(run_hourly(project, watch_outages, 4)) == [("timestamp", "XX.S02")]


def test_a_lost_server_explains_its_silent_stations(make_project):
    project = make_project(live=True, alerts={"pending_s": 0})
    for station in ("XX.S01", "XX.S02", "XX.S03"):
        put_marks(project, f"{station}..LHZ", "..----")
    put_marks(project, "XX.S04..LHZ", "......")
    put_server(project, connected=False, since=at(2))
    watch_service(project, at(2.1))
    assert summary(run_hourly(project, watch_outages, 6)) == [("system", "")]
