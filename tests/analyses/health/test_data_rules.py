import numpy as np
import obspy
import pytest

from noisemon.analyses.health.stamps.offsets import ROLLOVER_NS
from noisemon.formats.miniseed import pack
from noisemon.formats.sds import day_path
from noisemon.simulate.recorder import Fault, write_samples
from noisemon.times import DAY, SECOND, to_datetime
from tests.analyses.health.support import at, hours_of, network, project_on, summary, watched

YEARS_11 = 4018 * DAY


def times(alert):
    return [hours_of(alert[name]) for name in ("onset", "raised", "cleared")]


def recorded(folder, count, hours, *faults, **options):
    world = network(count, faults=faults, **options)
    world.write(folder, world.motion(hours))
    return world


def test_stations_that_stop_together_share_an_alert(tmp_path):
    stops = {"XX.S01": 3.95, "XX.S02": 4.0, "XX.S03": 4.1}
    faults = [Fault(station, at(hours), at(9), silent=True) for station, hours in stops.items()]
    faults += [Fault("XX.S04", at(6.5), silent=True), Fault("XX.S05", at(1), at(2), silent=True)]
    recorded(tmp_path, 6, 12, *faults)
    shared, single = watched(project_on(tmp_path))
    assert (shared["kind"], shared["station"], times(shared)) == ("no_data", None, [3.95, 6, 10])
    assert shared["evidence"]["stations"] == list(stops)
    assert (single["station"], times(single)) == ("XX.S04", [6.5, 9, None])


def test_one_silent_channel_is_named(tmp_path):
    recorded(tmp_path, 2, 6, horizontals=True)
    path = tmp_path / "sds" / day_path("XX.S01..LHE", at(0))
    path.write_bytes(path.read_bytes()[: 512 * 10])
    (alert,) = watched(project_on(tmp_path))
    assert (alert["kind"], alert["evidence"]["channels"]) == ("no_data", ["XX.S01..LHE"])


def test_a_rollover_is_a_timestamp_alert_at_its_true_time(tmp_path):
    recorded(tmp_path, 4, 12, Fault("XX.S02", at(3), at(8), offset_s=-ROLLOVER_NS / SECOND))
    (alert,) = watched(project_on(tmp_path))
    assert (alert["kind"], alert["station"]) == ("timestamp", "XX.S02")
    assert times(alert) == [3, 4, 10]
    assert alert["value"] == -ROLLOVER_NS / SECOND
    assert "1024 weeks" in alert["message"]


@pytest.mark.parametrize("place", ["hole", "same file", "unknown"])
def test_a_few_records_years_ahead(tmp_path, place):
    moved = [Fault("XX.S03", at(2.25), at(2.5), offset_s=YEARS_11 / SECOND)] * (place == "hole")
    recorded(tmp_path, 3, 5, *moved)
    extra = "XX.S03..LHZ", np.arange(900, dtype=np.int32), 1.0, at(0) + YEARS_11
    if place == "unknown":
        write_samples(tmp_path / "sds", *extra)
    elif place == "same file":
        path = tmp_path / "sds" / day_path(extra[0], at(0))
        content = path.read_bytes()
        path.write_bytes(content[:10240] + b"".join(pack(*extra)) + content[10240:])
    project = project_on(tmp_path)
    (alert,) = watched(project)
    assert (alert["kind"], alert["station"]) == ("timestamp", "XX.S03")
    assert "11 years ahead" in alert["message"]
    assert hours_of(alert["raised"]) in {"hole": [3], "same file": [2, 3], "unknown": [5]}[place]
    assert project.stacks().through_ns == at(5)
    assert len(watched(project)) == 1


def test_a_time_zone_offset_is_told_from_a_missing_hour(tmp_path):
    faults = [
        Fault("XX.S01", at(30), at(44), offset_s=3600),
        Fault("XX.S02", at(30), at(31), silent=True),
        Fault("XX.S03", at(36), offset_s=-7200),
    ]
    recorded(tmp_path, 7, 58, *faults, local_noise=0.2)
    alerts = watched(project_on(tmp_path), at(56))
    assert summary(alerts) == [("timestamp", "XX.S01"), ("timestamp", "XX.S03")]
    ahead, behind = sorted(alerts, key=lambda alert: alert["station"])
    assert (ahead["value"], hours_of(ahead["onset"])) == (3600, 30)
    assert (behind["value"], hours_of(behind["onset"]), behind["cleared"]) == (-7200, 36, None)
    assert hours_of(ahead["cleared"]) > 44


def test_metadata_troubles_are_named_and_clear_once_mended(tmp_path):
    recorded(tmp_path, 6, 8)
    path = tmp_path / "stations.xml"
    sound, inventory = path.read_bytes(), obspy.read_inventory(path)
    stations = inventory[0].stations
    stations[0][0].end_date = obspy.UTCDateTime(to_datetime(at(2)))
    stations[1][0].response = None
    stations[2][0].dip = 0
    del stations[3]
    inventory.write(str(path), "STATIONXML")
    project = project_on(tmp_path)
    alerts = {alert["station"]: alert for alert in watched(project, at(6))}
    assert summary(alerts.values()) == [("metadata", f"XX.S0{k}") for k in (1, 2, 3, 4)]
    words = ["expired at 2024-03-01T02:00", "no response", "dip", "not in the metadata"]
    severities = ["warning", "warning", "notice", "notice"]
    for station, word, severity in zip(sorted(alerts), words, severities, strict=True):
        assert word in alerts[station]["message"]
        assert alerts[station]["severity"] == severity
    path.write_bytes(sound)
    assert [hours_of(alert["cleared"]) for alert in watched(project)] == [7] * 4


def test_many_stations_without_responses_share_an_alert(tmp_path):
    recorded(tmp_path, 4, 2)
    inventory = obspy.read_inventory(tmp_path / "stations.xml")
    for station in inventory[0]:
        station[0].response = None
    inventory.write(str(tmp_path / "stations.xml"), "STATIONXML")
    (alert,) = watched(project_on(tmp_path))
    assert alert["message"].startswith("4 stations each have a channel that has no response")
