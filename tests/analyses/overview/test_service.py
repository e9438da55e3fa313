import pytest

from noisemon.analyses.overview.service import DaemonState, daemon_rows, disk_rows, progress_rows
from noisemon.simulate.network import START_NS
from noisemon.times import HOUR
from tests.analyses.overview.signs import beat


@pytest.mark.parametrize(
    ("signs", "state"),
    [
        ({"age_s": 800}, DaemonState.RUNNING),
        ({"age_s": 1000}, DaemonState.STALLED),
        ({"age_s": 1000, "error": "disk full"}, DaemonState.FAILING),
        ({"error": "disk full", "stopped": True}, DaemonState.STOPPED),
    ],
)
def test_a_heartbeat_gives_a_daemons_state(new_project, signs, state):
    beat(new_project, "correlate", **signs)
    row = next(row for row in daemon_rows(new_project) if row.daemon == "correlate")
    assert (row.state, row.error) == (state, signs.get("error"))
    assert (row.pid is None) == (state is DaemonState.STOPPED)


def test_ingest_is_left_out_without_a_server_and_the_rest_are_stopped(new_project):
    states = {row.daemon: row.state for row in daemon_rows(new_project)}
    assert states == dict.fromkeys(["correlate", "analyse", "serve"], DaemonState.STOPPED)


def test_a_backfill_has_correlated_and_analysed_but_received_nothing(project):
    (row,) = progress_rows(project)
    assert (row.pairs, row.received) == (10, None)
    # The late stamps of XX.S02 reach 3 s into a further slot.
    assert row.correlated == row.analysed == START_NS + 37 * HOUR


def test_a_folder_that_is_not_there_yet_has_no_disk(new_project):
    (row,) = disk_rows(new_project)
    assert row.folder == "state"
    assert 0 < row.free_bytes < row.size_bytes
