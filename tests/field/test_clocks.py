"""The real clock fault in Norway, and faults planted in copies of the Californian recordings."""

from typing import NamedTuple

import numpy as np
import obspy
import pytest

from noisemon.analyses.registry import all_jobs
from noisemon.daemons.backfill import backfill
from noisemon.schedule.job import Pace, of_pace
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, parse_time
from tests.support import field_data, init, noisemon, running, show
from tests.waves import exported, worst_difference

# The known line of NBB15's clock error.
JUMP_NS = parse_time("2015-10-05T05:30")
JUMP_S = -58.0
DRIFT_S_PER_DAY = -0.083


def faults(project):
    alerts = show(project, "alerts")
    return [alert for alert in alerts if alert["kind"] in ("clock_error", "polarity")]


def monitored(project):
    """Backfill with the stepped jobs, which hold every rule that judges the recordings."""
    opened = Project(project)
    opened.workers = 1
    assert backfill(opened, jobs=of_pace(all_jobs(), Pace.STEP)).jobs_held
    return project


def norwegian_project(folder, archive=None):
    data = field_data("norway")
    return init(folder / "project", data / "stations.xml", archive or data / "sds")


@pytest.fixture(scope="module")
def streamed(tmp_path_factory):
    """All 61 days, served by SeedLink to the daemons."""
    data = field_data("norway")
    folder = tmp_path_factory.mktemp("norway") / "live"
    settings = "seedlink.start=2015-09-01T00:00:00Z", "dispersion.enabled=false"
    with ReplayServer(Ring.of_files(data / "sds")) as server:
        project = init(folder, data / "stations.xml", None, *settings, seedlink=server.port)
        with running("run", "-c", project, "--until", "2015-11-01") as process:
            assert process.wait() == 0
    return project


def test_only_nbb15_is_blamed_within_hours(streamed):
    (alert,) = faults(streamed)
    print(alert["raised"], alert["value"])
    assert (alert["kind"], alert["station"], alert["cleared"]) == ("clock_error", "2D.NBB15", None)
    assert "2015-10-05T06" < alert["raised"] <= "2015-10-05T10:00:00Z"
    assert alert["value"] == pytest.approx(JUMP_S, abs=0.15)


def daily_misfits_s(project):
    options = "--station", "2D.NBB15", "--where", "stack_s=86400", "--start", "2015-10-06"
    rows = show(project, "clock", *options)
    middays = np.array([(parse_time(row["start"]) - JUMP_NS) / DAY + 0.5 for row in rows])
    errors_s = np.array([row["error_s"] for row in rows])
    return errors_s - (JUMP_S + DRIFT_S_PER_DAY * middays)


@pytest.mark.xfail(strict=True, reason="8 October lies 0.2 s from the line")
def test_each_daily_error_follows_the_known_line(streamed):
    assert np.abs(daily_misfits_s(streamed)).max() <= 0.15


def test_its_timeline_follows_the_known_line(streamed):
    misfits_s = daily_misfits_s(streamed)
    (segment,) = show(streamed, "clock_segments")
    print("misfits", misfits_s.round(3), segment)
    assert len(misfits_s) == 26
    assert segment["offset_s"] == pytest.approx(JUMP_S, abs=0.05)
    assert segment["drift_s_per_day"] == pytest.approx(DRIFT_S_PER_DAY, abs=0.004)


def test_its_offset_from_before_the_jump_is_listed(streamed):
    (static,) = show(streamed, "clock_static", "--station", "2D.NBB15")
    print(static)
    assert (static["error_s"], static["sigma_s"]) == pytest.approx((0.65, 0.2), abs=0.05)


def test_a_backfill_gives_the_same_correlations(streamed, tmp_path):
    project = norwegian_project(tmp_path)
    noisemon("backfill", "-c", project, "--workers", 1, "--no-analysis")
    difference = worst_difference(exported(project), exported(streamed, "--raw"))
    print("difference", difference)
    assert difference < 1e-5  # The raw export adds up 1,464 slots afresh, which rounds otherwise.


@pytest.mark.soak
def test_a_backfill_gives_the_same_stacks_and_alerts(streamed, tmp_path):
    project = norwegian_project(tmp_path)
    noisemon("backfill", "-c", project, "--workers", 1)
    difference = worst_difference(exported(project), exported(streamed))
    print("difference", difference)
    assert difference < 1e-6
    backfilled_times = [alert["raised"] for alert in faults(project)]
    assert backfilled_times == [alert["raised"] for alert in faults(streamed)]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2015-09-30", "2015-10-10"),
        pytest.param("2015-09-01", "2015-11-02", marks=pytest.mark.soak),
    ],
)
def test_the_corrected_records_raise_no_alert(streamed, tmp_path, start, end):
    corrected = tmp_path / "corrected"
    options = "--out", corrected, "--start", start, "--end", end
    assert "Wrote 1 segments" in noisemon("export", "corrections", "-c", streamed, *options).out
    project = monitored(norwegian_project(tmp_path, corrected))
    (station,) = show(project, "stations", "--station", "2D.NBB15")
    assert station["state"] == "ok"
    assert not faults(project)


class Planted(NamedTuple):
    """A change to a station's records from a day on, which is given as in the files' names."""

    first_day: str
    step_s: float = 0
    gain: int = 1


def california(folder, changes, first_day, last_day):
    """A monitored project on those days of the recordings, with the changes by station code."""
    data = field_data("california")
    (folder / "mseed").mkdir()
    for path in sorted((data / "mseed").iterdir()):
        if first_day <= path.stem <= last_day:
            begun = {code: each for code, each in changes.items() if each.first_day <= path.stem}
            copy_changed(path, folder / "mseed" / path.name, begun)
    return monitored(init(folder / "project", data / "stations.xml", folder / "mseed"))


def copy_changed(source, target, changes):
    stream = obspy.read(source)
    for trace in stream:
        if change := changes.get(trace.stats.station):
            trace.stats.starttime += change.step_s
            trace.data *= change.gain
    stream.write(target, "MSEED")


def test_a_step_a_reversal_and_a_gain_each_get_their_own_alert(tmp_path):
    changes = {
        "R04C": Planted("2005.120", step_s=1),
        "S05C": Planted("2005.123", gain=-1),
        "Q04C": Planted("2005.126", gain=10),
    }
    project = california(tmp_path, changes, "2005.108", "2005.128")
    # Before 28 April, the recordings have outages and loud stations of their own.
    found = [
        alert
        for alert in show(project, "alerts")
        if alert["kind"] == "clock_error"
        or (alert["severity"] != "notice" and alert["raised"] > "2005-04-28")
    ]
    print([(alert["kind"], alert["station"], alert["raised"], alert["value"]) for alert in found])
    assert [(alert["kind"], alert["station"]) for alert in found] == [
        ("clock_error", "TA.R04C"),
        ("polarity", "TA.S05C"),
        ("noise_level", "TA.Q04C"),
        ("response_change", "TA.Q04C"),
    ]
    longest_delays_h = [("2005-04-30", 4), ("2005-05-03", 4), ("2005-05-06", 6), ("2005-05-06", 8)]
    for alert, (onset, delay_h) in zip(found, longest_delays_h, strict=True):
        assert 0 < parse_time(alert["raised"]) - parse_time(onset) <= delay_h * HOUR
    assert found[0]["value"] == pytest.approx(1, abs=0.1)
    assert found[-1]["value"] == pytest.approx(20, abs=0.5)


@pytest.mark.soak
def test_untouched_california_raises_no_clock_alert(tmp_path):
    assert not faults(california(tmp_path, {}, "2005", "2006"))
