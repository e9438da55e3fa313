import time

import numpy as np
import obspy
import pytest

from noisemon.analyses.health.onl.table import ONL_CHANGES
from noisemon.simulate.recorder import Fault
from noisemon.store.project import Project
from tests.analyses.health.support import at, hours_of, network, project_on, summary, watched
from tests.support import field_data, init


def span(first_h, last_h):
    return slice(first_h * 3600, last_h * 3600)


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """A storm, an earthquake, a site that is loud by day, and four faults."""
    folder = tmp_path_factory.mktemp("week")
    faults = [
        Fault("XX.S02", at(60), at(90), gain=10),
        Fault("XX.S03", at(40), at(50), gain=0),
        Fault("XX.S04", at(70), at(100), gain=0.01),
    ]
    world = network(7, faults=faults)
    motion = world.motion(144)
    rng, size = np.random.default_rng(0), motion.std()
    own = motion[5, 0, span(96, 144)]
    own[:] = 0.28 * own + 0.96 * own[::-1]  # the same spectrum, but mostly its own noise
    motion[..., span(75, 99)] *= 6
    motion[..., span(33, 35)] *= 30
    for day in range(6):
        motion[0, 0, span(24 * day + 8, 24 * day + 18)] += rng.normal(0, 8 * size, 36_000)
    world.write(folder, motion)
    project = project_on(folder)
    direction = {"azimuth_deg": 301.0, "time": at(100), "period_min_s": 5.0, "period_max_s": 10.0}
    project.results.db.remember("noise_direction", direction)
    return project, {alert["station"]: alert for alert in watched(project)}, watched(project)


def test_each_cause_gives_one_alert(week):
    assert summary(week[2]) == [
        ("dead_channel", "XX.S03"),
        ("dead_channel", "XX.S04"),
        ("noise_level", ""),
        ("noise_level", "XX.S02"),
        ("onl_change", "XX.S06"),
    ]


def test_a_gain_is_named_within_hours_and_clears(week):
    alert = week[1]["XX.S02"]
    assert (hours_of(alert["onset"]), hours_of(alert["raised"])) == (60, 65)
    assert 90 < hours_of(alert["cleared"]) <= 102
    assert alert["value"] == pytest.approx(20, abs=1)
    assert "times the stated gain" in alert["message"]


def test_constant_counts_are_a_dead_channel_until_they_end(week):
    times = [hours_of(week[1]["XX.S03"][name]) for name in ("onset", "raised", "cleared")]
    assert times == [40, 43, 52]


def test_a_storm_is_one_notice_that_says_where_from(week):
    notice = week[1][None]
    assert notice["severity"] == "notice"
    assert notice["value"] == pytest.approx(15.6, abs=1)
    assert "azimuth 301" in notice["message"]


def test_onl_shows_a_loss_of_coherence_at_its_station_only(week):
    assert 6 < week[1]["XX.S06"]["value"] < 1 - 20 * np.log10(0.28)  # a bound, once signal is lost
    rows = ONL_CHANGES.get(week[0].results.db, "station in ('XX.S05', 'XX.S07')")
    assert rows
    assert max(abs(row["change_db"]) for row in rows) < 2


def test_a_lasting_fault_is_not_learnt_until_it_is_acknowledged(tmp_path):
    world = network(3, faults=[Fault("XX.S01", at(36), gain=4)])
    world.write(tmp_path, world.motion(144))
    project = project_on(tmp_path, "noise.baseline_days=2")
    (alert,) = watched(project, at(110))
    assert (alert["station"], alert["cleared"]) == ("XX.S01", None)
    assert alert["value"] == pytest.approx(12, abs=1.5)
    project.operator.acknowledge(alert["id"], time.time_ns())
    (alert,) = watched(project)
    assert alert["cleared"]


def test_a_tenfold_gain_in_california(tmp_path):
    source, onset = field_data("california"), obspy.UTCDateTime("2005-04-14")
    (tmp_path / "copy").mkdir()
    for path in sorted((source / "mseed").iterdir())[9:15]:
        stream = obspy.read(path)
        for trace in stream.select(station="EDW2"):
            trace.data[trace.times("timestamp") >= onset.timestamp] *= 10
        stream.write(tmp_path / "copy" / path.name, "MSEED")
    project = Project(init(tmp_path / "project", source / "stations.xml", tmp_path / "copy"))
    (alert,) = [alert for alert in watched(project) if alert["station"]]
    assert (alert["kind"], alert["station"]) == ("noise_level", "CI.EDW2")
    assert 0 < obspy.UTCDateTime(alert["raised"]) - onset <= 6 * 3600
    assert alert["value"] == pytest.approx(20, abs=2)
