import time

import numpy as np
import obspy
import pytest

from noisemon.analyses.channels.measure import measure_hours
from noisemon.analyses.channels.tables import ensure_tables
from noisemon.analyses.health.noise.rule import watch_noise
from noisemon.errors import NotEnoughDataError
from noisemon.pipeline.correlation.network import update_network
from noisemon.pipeline.scan import scan_archive
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, iso, parse_time
from tests.analyses.health.planted import put_levels, run_hourly, steady_levels
from tests.analyses.health.support import alerts_of, at, times
from tests.support import field_data, init


def test_the_first_verdict_comes_after_26_hours(project):
    put_levels(project, steady_levels(3, 26))
    with pytest.raises(NotEnoughDataError, match="learning"):
        watch_noise(project, at(25))
    watch_noise(project, at(26))


def test_a_range_without_a_whole_octave_is_refused(make_project):
    project = make_project(noise={"band_s": (5.0, 9.0)})
    with pytest.raises(NotEnoughDataError, match="no whole octave"):
        watch_noise(project, at(1))


def test_an_alert_stays_until_its_band_is_under_half_the_threshold(project):
    levels_db = steady_levels(3, 60)
    levels_db[0, 30:40] += 10
    levels_db[0, 40:50] += 4.5
    put_levels(project, levels_db)
    (alert,) = run_hourly(project, watch_noise, 60, first_hour=34)
    # The second normal hour leaves under four fifths of the window raised.
    assert times(alert) == [30, 35, 52]


def test_a_fault_between_two_runs_is_not_missed(project):
    levels_db = steady_levels(3, 48)
    levels_db[0, 32:40] += 10
    put_levels(project, levels_db)
    watch_noise(project, at(30))
    watch_noise(project, at(48))
    (alert,) = alerts_of(project)
    assert times(alert) == [32, 48, None]


def test_a_lasting_fault_is_not_learnt_until_it_is_acknowledged(make_project):
    project = make_project(noise={"baseline_days": 2})
    levels_db = steady_levels(3, 144)
    levels_db[0, 36:] += 20 * np.log10(4)
    put_levels(project, levels_db)
    (alert,) = run_hourly(project, watch_noise, 110, first_hour=30)
    assert (alert["station"], alert["cleared"]) == ("XX.S01", None)
    assert alert["value"] == pytest.approx(12, abs=0.5)
    project.operator.acknowledge(alert["id"], time.time_ns())
    (alert,) = run_hourly(project, watch_noise, 144, first_hour=111)
    assert alert["cleared"]


def test_a_tenfold_gain_in_california(tmp_path):
    source = field_data("california")
    onset_ns = parse_time("2005-04-14")
    (tmp_path / "copy").mkdir()
    for day_of_year in range(101, 105):
        name = f"2005.{day_of_year}.mseed"
        stream = obspy.read(source / "mseed" / name)
        for trace in stream.select(station="EDW2"):
            trace.data[trace.times("timestamp") >= onset_ns / 1e9] *= 10
        stream.write(tmp_path / "copy" / name, "MSEED")
    project = Project(init(tmp_path / "project", source / "stations.xml", tmp_path / "copy"))
    scan_archive(project)
    update_network(project, project.stacks())
    ensure_tables(project)
    measure_hours(project, range(onset_ns - 3 * DAY, onset_ns + 12 * HOUR, HOUR))

    for now_ns in range(onset_ns - DAY, onset_ns + 13 * HOUR, HOUR):
        watch_noise(project, now_ns)

    (alert,) = [alert for alert in alerts_of(project) if alert["station"]]
    assert (alert["kind"], alert["station"]) == ("noise_level", "CI.EDW2")
    assert alert["raised"] == iso(onset_ns + 5 * HOUR)
    assert alert["value"] == pytest.approx(20, abs=2)
