"""The clock job on simulated networks with planted faults."""

from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.geodesy import geodesics
from noisemon.simulate.recorder import Fault
from noisemon.times import HOUR_S
from tests.analyses.diagnosis.support import (
    alerts,
    analyse,
    analysed,
    at,
    fault,
    hour,
    network,
    project_on,
)
from tests.support import backfilled, show
from tests.waves import exported


@pytest.fixture(scope="module")
def motion():
    return network(9).motion(96)


@pytest.fixture(scope="module")
def crowded(tmp_path_factory, motion):
    """Five faults at once among nine stations, all inside the reference period.

    It goes through the command line, with the other analyses running beside the clock job.
    """
    faults = [
        fault(1, 30.5, 50, offset_s=-1.0),  # as after a leap second
        fault(2, 33.2, offset_s=40.0, drift_s_per_day=0.5),
        fault(2, 60, 70, silent=True),
        fault(3, 36, gain=-1),
        fault(4, 20, drift_s_per_day=-0.3),
        fault(5, -99, offset_s=3.0),
    ]
    folder = tmp_path_factory.mktemp("crowded")
    network(9, *faults).write(folder, motion)
    return backfilled(folder, "dispersion.enabled=false")


def test_each_fault_gets_one_alert_of_its_own_kind_within_hours(crowded):
    found = {alert["station"]: alert for alert in alerts(crowded)}
    assert len(alerts(crowded)) == 5
    assert {station: alert["kind"] for station, alert in found.items()} == {
        "XX.S01": "clock_error",
        "XX.S02": "clock_error",
        "XX.S03": "polarity",
        "XX.S04": "clock_error",
        "XX.S05": "clock_error",
    }
    for station, onset_h, value in (("XX.S01", 30.5, -1), ("XX.S02", 33.2, 40), ("XX.S03", 36, -1)):
        assert onset_h < hour(found[station]["raised"]) < onset_h + 5
        assert hour(found[station]["onset"]) == pytest.approx(onset_h, abs=1)
        assert found[station]["value"] == pytest.approx(value, abs=0.3)
    assert 50 < hour(found.pop("XX.S01")["cleared"]) < 58
    assert not any(alert["cleared"] for alert in found.values())
    assert "before monitoring began" in found["XX.S05"]["message"]


def test_the_timeline_has_the_planted_lines(crowded):
    rows = {row["station"]: row for row in show(crowded, "clock_segments")}

    step = rows["XX.S01"]
    assert (hour(step["onset"]), hour(step["end"])) == pytest.approx((30.5, 50), abs=0.1)
    assert step["offset_s"] == pytest.approx(-1, abs=0.1)

    jump = rows["XX.S02"]
    assert jump["onset_sigma_s"] == 0  # dated by the step in its record stamps
    assert (jump["offset_s"], jump["drift_s_per_day"]) == pytest.approx((40, 0.5), abs=0.1)

    drift = rows["XX.S04"]
    assert drift["drift_s_per_day"] == pytest.approx(-0.3, abs=3 * drift["drift_sigma_s_per_day"])

    static = rows["XX.S05"]
    assert (static["kind"], static["offset_s"]) == ("static", pytest.approx(3, abs=0.2))


def test_the_stacks_are_those_of_a_sound_network(crowded, motion, tmp_path):
    network(9).write(tmp_path, motion)
    truth = exported(backfilled(tmp_path, analysis=False))
    ours = exported(crowded)
    assert min(np.corrcoef(ours[name].data, truth[name].data)[0, 1] for name in truth) > 0.93


def test_stations_learn_first_and_their_error_bars_cover(crowded):
    sound = [row for row in show(crowded, "clock") if row["station"] > "XX.S05"]
    assert {row["stack_s"] for row in sound} == {10_800, 86_400, 604_800, 2_592_000}
    assert all("learning" in row["reason"] for row in sound if hour(row["end"]) <= 3)
    assert all(row["error_s"] is not None for row in sound if hour(row["end"]) >= 12)
    scores = np.array([row["error_s"] / row["sigma_s"] for row in sound if row["error_s"]])
    assert np.mean(np.abs(scores) < 2) > 0.88
    assert scores.std() > 0.6
    assert [row["state"] for row in show(crowded, "stations")][4:] == ["alert"] + ["ok"] * 4


def test_the_table_keeps_the_stacks_that_do_not_overlap_and_the_newest(crowded):
    rows = show(crowded, "clock", "--station", "XX.S09")
    newest_h = 97  # The late clocks stamp their last samples into a 97th hour.
    for stack_h in (3, 24):
        ends_h = [hour(row["end"]) for row in rows if row["stack_s"] == stack_h * HOUR_S]
        assert ends_h == [*range(stack_h, newest_h, stack_h), newest_h]


def test_a_backfill_uses_nothing_from_its_future(crowded):
    def outline(project):
        return [(alert["station"], alert["raised"], alert["kind"]) for alert in alerts(project)]

    project = project_on(crowded.parent, name="early")
    early = outline(analyse(project, "channels", "sources", "clock", end_ns=at(42)))
    assert len(early) >= 4
    assert early == outline(crowded)[: len(early)]


@pytest.fixture(scope="module")
def lone_pair(tmp_path_factory):
    """The recordings of two stations, of which the first becomes 6 s late."""
    folder = tmp_path_factory.mktemp("pair")
    pair = network(2, fault(1, 24, offset_s=6.0))
    pair.write(folder, pair.motion(48))
    return folder


def test_one_pair_cannot_say_who_is_wrong(lone_pair):
    project = analyse(project_on(lone_pair), "clock")
    (alert,) = alerts(project)
    assert alert["station"] is None
    assert "cannot tell" in alert["message"]
    assert [row["kind"] for row in show(project, "clock_segments")] == ["unattributed"]


@pytest.mark.parametrize(
    ("trusted", "blamed", "error_s"), [("XX.S02", "XX.S01", 6), ("XX.S01", "XX.S02", -6)]
)
def test_trusting_one_station_of_a_pair_blames_the_other(lone_pair, trusted, blamed, error_s):
    project = project_on(lone_pair, f'clock.trusted=["{trusted}"]', name=trusted)
    (alert,) = alerts(analyse(project, "clock"))
    assert (alert["station"], alert["value"]) == (blamed, pytest.approx(error_s, abs=0.4))


def test_one_pair_cannot_say_who_is_reversed_either(tmp_path):
    project = analysed(tmp_path, network(2, fault(2, 24, gain=-1)), 40)
    (alert,) = alerts(project)
    assert (alert["kind"], alert["station"]) == ("polarity", None)
    assert show(project, "pairs")[0]["stacked_s"] <= 24 * HOUR_S


def test_filling_in_earlier_history_starts_the_analyses_again(tmp_path, caplog):
    simulated = network(3, fault(2, 20, offset_s=5.0))
    simulated.write(tmp_path, simulated.motion(60))
    project = analyse(project_on(tmp_path), "clock", start_ns=at(48))
    analyse(project, "clock")
    assert "start again" in caplog.text
    (alert,) = alerts(project)
    assert (alert["station"], round(hour(alert["onset"]))) == ("XX.S02", 20)


def test_a_station_whose_nearest_neighbours_have_left_is_paired_with_others(tmp_path):
    simulated = network(6)
    lat, lon = np.array([(site.lat, site.lon) for site in simulated.sites]).T
    nearest = np.argsort(geodesics(lat[0], lon[0], lat, lon).distance_km)[1:3]
    faults = [*(fault(i + 1, 6, silent=True) for i in nearest), fault(1, 110, offset_s=4.0)]
    project = analysed(tmp_path, replace(simulated, faults=faults), 120, "clock.neighbours=2")
    assert [alert["station"] for alert in alerts(project)] == ["XX.S01"]


def test_a_station_that_was_always_reversed_gets_a_polarity_alert_and_no_other(tmp_path):
    project = analysed(tmp_path, network(5, fault(3, -9, gain=-1)), 60, jobs=("clock", "dvv"))
    (alert,) = alerts(project)
    assert (alert["kind"], alert["station"], hour(alert["onset"])) == ("polarity", "XX.S03", 0)
    changes = [row["dvv"] for row in show(project, "dvv")]
    assert changes and None not in changes
    raw = exported(project, "--raw")["XX.S01_XX.S03.ZZ"].data
    corrected = exported(project)["XX.S01_XX.S03.ZZ"].data
    assert corrected == pytest.approx(-raw, abs=1e-5)


@pytest.mark.parametrize("names", ["ABC", "CBA"])
def test_the_same_station_is_blamed_whatever_its_name(tmp_path, names):
    sites = [
        replace(site, station=f"XX.{name}")
        for site, name in zip(network(3).sites, names, strict=True)
    ]
    late = Fault(sites[0].station, at(16), offset_s=2.0)
    (alert,) = alerts(analysed(tmp_path, replace(network(3, late), sites=sites), 24))
    assert (alert["station"], alert["value"]) == (late.station, pytest.approx(2, abs=0.3))
