"""Planted faults. The simulator only changes record stamps and samples, as a digitiser would."""

from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.geodesy import geodesics
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.recorder import Fault
from noisemon.simulate.world import Medium, scattered_sites
from noisemon.times import DAY, HOUR, parse_time
from tests.support import backfilled, init, noisemon, show
from tests.waves import exported

KINDS = {"clock_error", "polarity", "orientation", "velocity_change"}


def network(stations, *faults, **options):
    sites = scattered_sites(stations, 200, np.random.default_rng(3))
    return Network(
        sites, rate_hz=1.0, band_s=(3.0, 30.0), local_noise=0.2, faults=faults, **options
    )


def fault(number, start_h, end_h=9999, **what):
    return Fault(
        f"XX.S{number:02}", START_NS + int(start_h * HOUR), START_NS + end_h * HOUR, **what
    )


def run(folder, simulated, hours, *settings):
    simulated.write(folder, simulated.motion(hours))
    return backfilled(folder, "dispersion.enabled=false", *settings)


def alerts(project):
    return [alert for alert in show(project, "alerts") if alert["kind"] in KINDS]


def hour(text):
    return (parse_time(text) - START_NS) / HOUR


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Five faults at once among nine stations, all inside the reference period."""
    faults = [
        fault(1, 30.5, 50, offset_s=-1.0),  # as after a leap second
        fault(2, 33.2, offset_s=40.0, drift_s_per_day=0.5),
        fault(2, 60, 70, silent=True),
        fault(3, 36, gain=-1),
        fault(4, 20, drift_s_per_day=-0.3),
        fault(5, -99, offset_s=3.0),
    ]
    return run(tmp_path_factory.mktemp("crowded"), network(9, *faults), 96)


def test_each_fault_gets_one_alert_of_its_own_kind_within_hours(crowded):
    found = {alert["station"]: alert for alert in alerts(crowded)}
    assert len(found) == len(alerts(crowded)) == 5
    assert [found[f"XX.S0{n}"]["kind"] for n in range(1, 6)] == ["clock_error"] * 2 + [
        "polarity"
    ] + ["clock_error"] * 2
    for station, onset_h, value in (("XX.S01", 30.5, -1), ("XX.S02", 33.2, 40), ("XX.S03", 36, -1)):
        assert onset_h < hour(found[station]["raised"]) < onset_h + 5
        assert hour(found[station]["onset"]) == pytest.approx(onset_h, abs=1)
        assert found[station]["value"] == pytest.approx(value, abs=0.3)
    assert 50 < hour(found.pop("XX.S01")["cleared"]) < 58
    assert not any(alert["cleared"] for alert in found.values())
    assert "before monitoring began" in found["XX.S05"]["message"]


def test_the_timeline_has_the_planted_lines(crowded):
    rows = {row["station"]: row for row in show(crowded, "clock_segments")}
    step, jump, drift, static = (rows[f"XX.S0{n}"] for n in (1, 2, 4, 5))
    assert (hour(step["onset"]), hour(step["end"]), step["offset_s"]) == pytest.approx(
        (30.5, 50, -1), abs=0.1
    )
    assert jump["onset_sigma_s"] == 0  # dated by the step in its record stamps
    assert (jump["offset_s"], jump["drift_s_per_day"]) == pytest.approx((40, 0.5), abs=0.1)
    assert drift["drift_s_per_day"] == pytest.approx(-0.3, abs=3 * drift["drift_sigma_s_per_day"])
    assert (static["kind"], static["offset_s"]) == ("static", pytest.approx(3, abs=0.2))


def test_the_stacks_are_those_of_a_sound_network(crowded, tmp_path):
    sound = network(9)
    sound.write(tmp_path, sound.motion(96))
    ours, truth = exported(crowded), exported(backfilled(tmp_path, analysis=False))
    assert min(np.corrcoef(ours[name].data, truth[name].data)[0, 1] for name in truth) > 0.93


def test_stations_learn_first_and_their_error_bars_cover(crowded):
    rows = [row for row in show(crowded, "clock") if row["station"] > "XX.S05"]
    assert {row["stack_s"] for row in rows} == {10_800, 86_400, 604_800, 2_592_000}
    assert all("learning" in row["reason"] for row in rows if hour(row["end"]) <= 3)
    assert all(row["error_s"] is not None for row in rows if hour(row["end"]) >= 12)
    scores = np.array([row["error_s"] / row["sigma_s"] for row in rows if row["error_s"]])
    assert np.mean(np.abs(scores) < 2) > 0.88 and scores.std() > 0.6
    assert [row["state"] for row in show(crowded, "stations")][4:] == ["alert"] + ["ok"] * 4


def test_one_pair_cannot_say_who_is_wrong_unless_a_station_is_trusted(tmp_path):
    pair = network(2, fault(1, 24, offset_s=6.0))
    (alert,) = alerts(project := run(tmp_path / "alone", pair, 48))
    assert alert["station"] is None and "cannot tell" in alert["message"]
    assert [row["kind"] for row in show(project, "clock_segments")] == ["unattributed"]
    for trusted, blamed, value in (("XX.S02", "XX.S01", 6), ("XX.S01", "XX.S02", -6)):
        (alert,) = alerts(run(tmp_path / trusted, pair, 48, f'clock.trusted=["{trusted}"]'))
        assert (alert["station"], alert["value"]) == (blamed, pytest.approx(value, abs=0.4))


def test_a_backfill_uses_nothing_from_its_future(crowded, tmp_path):
    project = tmp_path / "early"
    noisemon(
        "init",
        project,
        "--inventory",
        crowded.parent / "stations.xml",
        "--archive",
        crowded.parent / "sds",
    )
    noisemon("backfill", "-c", project, "--workers", 1, "--end", "2024-03-02T18:00")
    early = [(a["station"], a["raised"], a["value"]) for a in alerts(project)]
    assert len(early) >= 4
    assert early == [(a["station"], a["raised"], a["value"]) for a in alerts(crowded)][: len(early)]


def test_a_velocity_change_is_recovered_and_is_no_clock_error(tmp_path):
    before = replace(network(6), sites=scattered_sites(6, 400, np.random.default_rng(3)))
    after = replace(before, medium=Medium(dvv=0.002))
    before.write(tmp_path, np.concatenate([before.motion(120), after.motion(96, seed=1)], axis=2))
    project = backfilled(tmp_path)
    for days, expected in ((range(2, 5), 0), (range(5, 9), 0.002)):
        rows = [
            r
            for r in show(project, "dvv")
            if parse_time(r["start"]) in [START_NS + d * DAY for d in days]
        ]
        for method in ("dvv", "dvv_mwcs"):
            print(
                method,
                np.mean([row[method] for row in rows]),
                np.mean([row["sigma"] for row in rows]),
            )
            assert np.mean([row[method] for row in rows]) == pytest.approx(expected, abs=4e-4)
    assert {alert["kind"] for alert in alerts(project)} <= {"velocity_change"}


def test_a_twist_is_recovered_with_its_sign(tmp_path):
    twists = fault(2, -9, twist_deg=25), fault(4, 24, twist_deg=-110)
    project = run(tmp_path, network(6, *twists, horizontals=True), 72)
    errors = [row["error_deg"] for row in show(project, "orientation")]
    assert errors == pytest.approx([0, 25, 0, -110, 0, 0], abs=3)
    assert [(a["kind"], a["station"]) for a in alerts(project)] == [
        ("orientation", "XX.S02"),
        ("orientation", "XX.S04"),
    ]


def test_one_pair_cannot_say_who_is_reversed_either(tmp_path):
    (alert,) = alerts(project := run(tmp_path, network(2, fault(2, 24, gain=-1)), 40))
    assert (alert["kind"], alert["station"]) == ("polarity", None)
    assert show(project, "pairs")[0]["stacked_s"] <= 24 * 3600


def test_filling_in_earlier_history_starts_the_analyses_again(tmp_path):
    simulated = network(3, fault(2, 20, offset_s=5.0))
    simulated.write(tmp_path, simulated.motion(60))
    project = init(tmp_path / "project", tmp_path / "stations.xml", tmp_path / "sds")
    noisemon("backfill", "-c", project, "--workers", 1, "--start", "2024-03-03")
    assert "start again" in noisemon("backfill", "-c", project, "--workers", 1).err
    assert [(a["station"], round(hour(a["onset"]))) for a in alerts(project)] == [("XX.S02", 20)]


def test_a_station_whose_nearest_neighbours_have_left_finds_other_witnesses(tmp_path):
    simulated = network(6)
    lat, lon = np.array([(site.lat, site.lon) for site in simulated.sites]).T
    nearest = np.argsort(geodesics(lat[0], lon[0], lat, lon).distance_km)[1:3]
    faults = [*(fault(k + 1, 6, silent=True) for k in nearest), fault(1, 110, offset_s=4.0)]
    project = run(tmp_path, replace(simulated, faults=faults), 120, "clock.neighbours=2")
    assert [alert["station"] for alert in alerts(project)] == ["XX.S01"]


def test_a_station_that_was_always_reversed_gets_a_polarity_alert_and_no_other(tmp_path):
    (alert,) = alerts(project := run(tmp_path, network(5, fault(3, -9, gain=-1)), 60))
    assert (alert["kind"], alert["station"], hour(alert["onset"])) == ("polarity", "XX.S03", 0)
    assert all(row["dvv"] is not None for row in show(project, "dvv"))
    raw, corrected = (
        exported(project, *options)["XX.S01_XX.S03.ZZ"].data for options in (["--raw"], [])
    )
    assert corrected == pytest.approx(-raw, abs=1e-5)


@pytest.mark.parametrize("names", ["ABC", "CBA"])
def test_the_same_station_is_blamed_whatever_its_name(tmp_path, names):
    sites = [
        replace(s, station=f"XX.{name}") for s, name in zip(network(3).sites, names, strict=True)
    ]
    late = Fault(sites[0].station, START_NS + 16 * HOUR, offset_s=2.0)
    (alert,) = alerts(run(tmp_path, replace(network(3, late), sites=sites), 24))
    assert (alert["station"], alert["value"]) == (late.station, pytest.approx(2, abs=0.3))
