from noisemon.analyses.health.outages import watch_outages
from noisemon.formats.sds import day_path
from tests.analyses.health.planted import put_marks, run_hourly
from tests.analyses.health.support import alerts_of, at, project_on, record, times, watched

RECORD_BYTES = 512


def test_one_silent_channel_is_named(tmp_path):
    record(tmp_path, 2, 4, horizontals=True)
    path = tmp_path / "sds" / day_path("XX.S01..LHE", at(0))
    path.write_bytes(path.read_bytes()[: 10 * RECORD_BYTES])
    (alert,) = watched(project_on(tmp_path))
    assert (alert["kind"], alert["evidence"]["channels"]) == ("no_data", ["XX.S01..LHE"])


def test_hours_in_which_the_whole_network_is_silent_are_not_judged(project):
    put_marks(project, "XX.S01..LHZ", "..----..")
    put_marks(project, "XX.S02..LHZ", "..----..")
    assert run_hourly(project, watch_outages, 8) == []


def test_a_fault_between_two_runs_is_not_missed(project):
    put_marks(project, "XX.S01..LHZ", "..ccc...")
    watch_outages(project, at(1))
    watch_outages(project, at(8))
    (alert,) = alerts_of(project)
    assert times(alert) == [2, 8, None]
