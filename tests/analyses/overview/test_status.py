import os

from noisemon.analyses.overview.status import status_lines
from noisemon.store.streams import SERVERS
from tests.analyses.overview.signs import beat, fail_job


def status_of(project):
    return dict(status_lines(project))


def test_a_new_project_says_what_has_not_happened_yet(new_project):
    status = status_of(new_project)
    assert status["correlate"] == "not running"
    assert status["profile main"] == "0 pairs, no correlations yet, 0 slots open or waiting"
    assert status["analysed to"] == "nothing yet"
    assert status["alerts"] == "none firing"


def test_a_daemon_shows_its_error_or_else_its_address_or_its_last_progress(new_project):
    beat(new_project, "correlate", error="disk full")
    beat(new_project, "analyse", age_s=3 * 3600)
    beat(new_project, "serve", address="http://127.0.0.1:8080")
    status = status_of(new_project)
    process = f"(process {os.getpid()})"
    assert status["correlate"] == f"failing {process}, disk full"
    assert status["analyse"] == f"running {process}, active 3 h ago"
    assert status["serve"] == f"running {process}, http://127.0.0.1:8080"


def test_a_connection_is_shown_only_while_ingest_runs(new_project):
    unknown = SERVERS.row(**dict.fromkeys(SERVERS.columns))
    server = unknown._replace(server="127.0.0.1:1", connected=False, error="refused")
    new_project.table(SERVERS).put([server])
    assert "server" not in status_of(new_project)
    beat(new_project, "ingest")
    assert status_of(new_project)["server"] == "127.0.0.1:1 not connected: refused"


def test_failed_jobs_and_firing_alerts_are_named(project):
    fail_job(project, "maps", "out of memory")
    status = status_of(project)
    assert status["failed job"] == "maps: out of memory"
    assert "XX.S02" in status["clock_error"]
    assert status["analysed to"] == "2024-03-02T13:00:00Z"
