"""Every cause, planted in a simulated network and followed through the real jobs.

Each network holds several faults at once. Oblique axes are among those of the orientation job.
"""

import csv
import re

import numpy as np
import obspy
import pytest

from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.science.geodesy import Point, geodesics
from noisemon.simulate.faults import Fault, VelocityChange
from noisemon.simulate.sensor import Sensor
from noisemon.store.project import Project
from noisemon.times import HOUR, HOUR_S, parse_time
from tests.alerts.support import send, webhook
from tests.analyses.diagnosis.support import analyse, analysed, at, fault, hour, network, project_on
from tests.support import noisemon, show

JOBS = ("channels", "clock")


def only(project, table, station):
    (row,) = (row for row in show(project, table) if row["station"] == station)
    return row


def diagnosed(project, station, kind, cause):
    """The station's one alert, once it is seen to agree with its one diagnosis."""
    alert = only(project, "alerts", station)
    diagnosis = only(project, "diagnoses", station)
    assert (alert["kind"], diagnosis["cause"]) == (kind, cause)
    assert (diagnosis["alert_id"], diagnosis["onset"]) == (alert["id"], alert["onset"])
    assert diagnosis["value"] == alert["value"]
    assert diagnosis["probability"] >= 0.95
    assert diagnosis["runner_up"] not in {None, cause}
    return alert


def adjustment(project, station, hours):
    """The error and the sign with which the station's data of that time enter the stacks."""
    return Project(project).results.corrections().at(station, at(hours))


def stacked_h(project, station):
    """The hours in the fullest of the station's stacks."""
    pairs = Project(project).stacks().pairs
    total = Project(project).stacks().stack(at(0), at(999), pairs.ids[pairs.touching([station])])
    return total.seconds.max() / HOUR_S


OTHER_SENSOR = Sensor(corner_s=5.0, counts_per_m_s=3e8)


@pytest.fixture(scope="module")
def instruments(tmp_path_factory):
    faults = [
        fault(1, 24, gain=4),
        fault(2, 27, sensor=OTHER_SENSOR),
        fault(3, 30, local_noise=4),
        fault(4, 33, gain=1e-3),
        # Stamps with microseconds need blockette 1001, whose timing quality is then always 0.
        fault(5, -9, offset_s=5e-5),
        fault(5, 26.5, 38.5, offset_s=1.5),
    ]
    folder = tmp_path_factory.mktemp("instruments")
    return analysed(folder, network(9, *faults), 51, jobs=(*JOBS, "outages"))


def test_a_changed_gain_is_measured_and_its_hours_stay_in_the_stacks(instruments):
    alert = diagnosed(instruments, "XX.S01", "response_change", "gain")
    assert (hour(alert["onset"]), alert["value"]) == (24, pytest.approx(12.04, abs=0.7))
    assert f"{alert['value']:.1f} ± " in alert["message"]
    assert "dB higher than its metadata say" in alert["message"]
    assert adjustment(instruments, "XX.S01", 40) == (0, 1)
    assert stacked_h(instruments, "XX.S01") > 49


def planted_ratio(period_s):
    return OTHER_SENSOR.response(1 / period_s) / Sensor().response(1 / period_s)


def test_another_sensor_is_kept_out_rather_than_corrected(instruments):
    alert = diagnosed(instruments, "XX.S02", "response_change", "response")
    assert hour(alert["onset"]) == 27
    middle = alert["evidence"]["by_period"][2]
    planted_db = 20 * np.log10(abs(planted_ratio(middle["period_s"])))
    assert alert["value"] == pytest.approx(planted_db, abs=3)
    assert "kept out of the stacks" in alert["message"]
    assert adjustment(instruments, "XX.S02", 40) == (0, 0)
    assert 24 < stacked_h(instruments, "XX.S02") <= 27
    late = show(instruments, "clock", "--station", "XX.S02", "--start", "2024-03-02T12:00")
    assert {row["error_s"] for row in late if hour(row["start"]) >= 27} == {None}


def test_its_gain_and_phase_are_given_by_period(instruments):
    for row in only(instruments, "alerts", "XX.S02")["evidence"]["by_period"]:
        planted_db = 20 * np.log10(abs(planted_ratio(row["period_s"])))
        planted_deg = np.angle(planted_ratio(row["period_s"]), deg=True)
        assert row["gain_db"] == pytest.approx(planted_db, abs=3)
        assert row["phase_deg"] == pytest.approx(planted_deg, abs=15)


def test_only_the_clock_is_corrected_and_noise_and_a_dead_channel_have_no_diagnosis(instruments):
    assert [row["station"] for row in show(instruments, "clock_segments")] == ["XX.S05"]
    faulty = ["XX.S01", "XX.S02", "XX.S05"]
    assert sorted(row["station"] for row in show(instruments, "diagnoses")) == faulty
    others = [each for each in show(instruments, "alerts") if each["station"] not in faulty]
    assert [(each["kind"], each["station"]) for each in others] == [("dead_channel", "XX.S04")]


def test_a_clock_fault_of_half_a_day_is_the_same_in_every_table(instruments):
    alert = diagnosed(instruments, "XX.S05", "clock_error", "clock")
    segment = only(instruments, "clock_segments", "XX.S05")
    assert (hour(segment["onset"]), hour(segment["end"])) == pytest.approx((26.5, 38.5), abs=0.01)
    assert segment["onset"] == alert["onset"]
    assert segment["end"] == only(instruments, "diagnoses", "XX.S05")["end"]
    assert alert["value"] == segment["offset_s"] == pytest.approx(1.5, abs=0.1)
    assert f"samples {alert['value']:.2f} ± " in alert["message"]
    assert "ended at about 2024-03-02T14:30" in alert["message"]
    assert alert["cleared"]
    rows = show(instruments, "clock", "--station", "XX.S05")
    errors_s = {hour(row["end"]): row["error_s"] for row in rows if row["stack_s"] == 3 * HOUR_S}
    assert [errors_s[h] for h in (24, 33, 36, 45)] == pytest.approx([0, 1.5, 1.5, 0], abs=0.3)
    assert adjustment(instruments, "XX.S05", 30) == (pytest.approx(alert["value"], abs=0.05), 1)


def test_it_is_undone_in_the_exported_records(instruments, tmp_path):
    span = ("--start", "2024-03-02T01:00", "--end", "2024-03-02T16:00", "--station", "XX.S05")
    noisemon("export", "corrections", "-c", instruments, "--out", tmp_path, *span)
    (row,) = csv.DictReader((tmp_path / "corrections.csv").open())
    assert (row["station"], row["kind"]) == ("XX.S05", "step")
    recorded = obspy.read(next((instruments.parent / "sds").rglob("XX.S05.*.062")))
    assert sorted(round(gap[6], 1) for gap in recorded.get_gaps()) == [-1.5, 1.5]
    corrected = obspy.read(next(tmp_path.rglob("XX.S05.*")))
    assert all(abs(gap[6]) < 0.1 for gap in corrected.get_gaps())


def test_a_timing_quality_that_was_always_0_is_no_evidence(instruments):
    hours = Project(instruments).table(CHANNEL_HOURS).where(station="XX.S05")
    assert set(hours.values("timing_quality")) - {None} == {0}
    message = only(instruments, "alerts", "XX.S05")["message"]
    assert "the record stamps step by +1.50 s" in message
    assert "quality" not in message


MOVED_KM = 6


@pytest.fixture(scope="module")
def places(tmp_path_factory):
    faults = [
        fault(1, 20, 24, silent=True),
        fault(1, 24, moved_east_km=MOVED_KM),
        fault(2, 30, crossed_with="XX.S03"),
        fault(5, 0, drift_s_per_day=0.8),
    ]
    folder = tmp_path_factory.mktemp("places")
    return analysed(folder, network(9, *faults), 60, jobs=(*JOBS, "timestamps"))


def test_a_move_in_an_outage_of_whole_hours_is_a_position_alert_that_says_where(places):
    alert = diagnosed(places, "XX.S01", "position", "position")
    assert (hour(alert["onset"]), alert["value"]) == (24, pytest.approx(MOVED_KM, abs=2))
    lat, lon = re.search(r"latitude (\S+), longitude (\S+)\. ", alert["message"]).groups()
    stated = network(9).sites[0]
    true = Point(stated.lat, stated.lon).moved(MOVED_KM, 0)
    assert geodesics(true.lat, true.lon, float(lat), float(lon)).distance_km < 2
    assert adjustment(places, "XX.S01", 40) == (0, 0)
    assert stacked_h(places, "XX.S01") <= 20


def test_exchanged_names_give_an_alert_each_with_one_cause(places):
    one, other = (diagnosed(places, name, "position", "exchange") for name in ("XX.S02", "XX.S03"))
    assert "XX.S02 have been those of XX.S03" in one["message"]
    assert "XX.S03 have been those of XX.S02" in other["message"]
    assert one["evidence"]["shared_cause"] == other["evidence"]["shared_cause"]
    assert adjustment(places, "XX.S02", 40) == adjustment(places, "XX.S03", 40) == (0, 0)


def test_a_drift_from_the_first_day_is_counted_from_that_day(places):
    alert = diagnosed(places, "XX.S05", "clock_error", "clock")
    assert "since its first data, at 2024-03-01T00:00" in alert["message"]
    assert alert["value"] == pytest.approx(0.8 * hour(alert["raised"]) / 24, abs=0.1)
    segment = only(places, "clock_segments", "XX.S05")
    assert (segment["kind"], hour(segment["onset"]), segment["offset_s"]) == ("drift", 0, 0)
    assert segment["drift_s_per_day"] == pytest.approx(0.8, abs=0.06)
    rows = show(places, "clock", "--station", "XX.S05")
    (second_day,) = (r for r in rows if (hour(r["start"]), hour(r["end"])) == (24, 48))
    assert second_day["error_s"] == pytest.approx(0.8 * 1.5, abs=0.1)
    assert adjustment(places, "XX.S05", 48) == (pytest.approx(1.6, abs=0.1), 1)


def test_no_other_station_is_blamed_for_those(places):
    assert len(show(places, "alerts")) == 4


def test_clocks_that_miss_a_leap_second_have_an_alert_each_and_share_a_message(tmp_path):
    leap_ns = parse_time("2017-01-01")
    late = ["XX.S02", "XX.S05", "XX.S07"]
    simulated = network(9, *(Fault(station, leap_ns, offset_s=1.0) for station in late))
    simulated.write(tmp_path, simulated.motion(33), leap_ns - 24 * HOUR)
    with webhook() as hook:
        project = project_on(tmp_path, f'alerts.webhooks=["{hook.url}"]')
        analyse(project, *JOBS, live=True)
        send(Project(project, live=True))
    assert len(show(project, "alerts")) == len(late)
    for station in late:
        alert = diagnosed(project, station, "clock_error", "clock")
        assert alert["value"] == pytest.approx(1, abs=0.15)
        assert "the leap second of 2016-12-31" in alert["message"]
    (message,) = hook.taken
    assert (
        "since the leap second of 2016-12-31. Stations: XX.S02, XX.S05, XX.S07." in message["text"]
    )


def test_a_jump_beyond_the_lags_is_corrected_and_has_one_alert(tmp_path):
    faults = fault(1, 14, 27, offset_s=3600), fault(2, 17, offset_s=-1000)
    project = analysed(tmp_path, network(5, *faults), 42, jobs=(*JOBS, "timestamps"))
    assert diagnosed(project, "XX.S02", "clock_error", "clock")["value"] == pytest.approx(
        -1000, abs=0.2
    )
    assert adjustment(project, "XX.S02", 30) == (pytest.approx(-1000, abs=0.2), 1)

    # The stamps show a whole hour first, so the diagnosis belongs to that alert.
    alert = only(project, "alerts", "XX.S01")
    diagnosis = only(project, "diagnoses", "XX.S01")
    assert (alert["kind"], alert["value"]) == ("timestamp", 3600)
    assert (diagnosis["alert_id"], diagnosis["cause"]) == (alert["id"], "clock")
    assert diagnosis["value"] == pytest.approx(3600, abs=0.2)
    assert alert["cleared"] and diagnosis["end"]
    errors_s = [adjustment(project, "XX.S01", h).error_s for h in (10, 20, 36)]
    assert errors_s == pytest.approx([0, 3600, 0], abs=0.2)


def test_a_fall_in_velocity_of_four_percent_is_one_alert_and_no_fault(tmp_path):
    simulated = network(5, velocity_changes=[VelocityChange(-0.04, at(84))])
    settings = ("profiles.main.slot_s=10800",)
    project = analysed(tmp_path, simulated, 132, *settings, jobs=(*JOBS, "dvv"))
    (alert,) = show(project, "alerts")
    assert (alert["kind"], alert["station"]) == ("velocity_change", None)
    assert alert["value"] == pytest.approx(-0.04, abs=0.004)
    assert show(project, "diagnoses") == show(project, "clock_segments") == []
