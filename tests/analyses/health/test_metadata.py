from dataclasses import replace

import obspy

from noisemon.analyses.health.metadata import inventory_findings
from noisemon.times import HOUR, to_datetime
from tests.analyses.health.live import NOW, flow
from tests.analyses.health.support import at, hours_of, project_on, record, summary, watched


def test_metadata_troubles_are_named_and_clear_once_mended(tmp_path):
    record(tmp_path, 6, 5)
    path = tmp_path / "stations.xml"
    correct = path.read_bytes()
    inventory = obspy.read_inventory(path)
    stations = inventory[0].stations
    stations[0][0].end_date = obspy.UTCDateTime(to_datetime(at(2)))
    stations[1][0].response = None
    stations[2][0].dip = 0
    del stations[3]
    inventory.write(str(path), "STATIONXML")
    project = project_on(tmp_path)

    alerts = watched(project, at(4))
    expected = {
        "XX.S01": ("expired at 2024-03-01T02:00", "warning"),
        "XX.S02": ("no response", "warning"),
        "XX.S03": ("dip", "notice"),
        "XX.S04": ("not in the metadata", "notice"),
    }
    assert summary(alerts) == [("metadata", station) for station in expected]
    for alert in alerts:
        words, severity = expected[alert["station"]]
        assert words in alert["message"]
        assert alert["severity"] == severity

    path.write_bytes(correct)
    assert [hours_of(alert["cleared"]) for alert in watched(project)] == [5] * 4


def test_many_stations_without_responses_share_an_alert(tmp_path):
    record(tmp_path, 4, 2)
    inventory = obspy.read_inventory(tmp_path / "stations.xml")
    for station in inventory[0]:
        station[0].response = None
    inventory.write(str(tmp_path / "stations.xml"), "STATIONXML")
    (alert,) = watched(project_on(tmp_path))
    assert alert["message"].startswith("4 stations each have a channel that has no response")


def test_streams_whose_epochs_have_all_expired_are_critical(project):
    flow(project, NOW)
    assert list(inventory_findings(project, NOW)) == []
    expired = [replace(epoch, end_ns=NOW - HOUR) for epoch in project.metadata.epochs()]
    project.metadata.replace(expired, [])
    (finding,) = inventory_findings(project, NOW)
    assert finding.severity == "critical"
    assert "its metadata expired at" in finding.message
