"""The real clock fault in Norway, and faults planted in copies of the Californian recordings."""

import numpy as np
import obspy
import pytest

from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.times import DAY, parse_time
from tests.support import field_data, init, noisemon, running, show
from tests.waves import exported, worst_difference

JUMP_NS = parse_time("2015-10-05T05:30")


def faults(project):
    return [a for a in show(project, "alerts") if a["kind"] in ("clock_error", "polarity")]


@pytest.fixture(scope="module")
def streamed(tmp_path_factory):
    data = field_data("norway")
    with ReplayServer(Ring.of_files(data / "sds")) as server:
        start = "seedlink.start=2015-09-01T00:00:00Z"
        project = init(
            tmp_path_factory.mktemp("norway") / "live",
            data / "stations.xml",
            None,
            start,
            seedlink=server.port,
        )
        with running("run", "-c", project, "--until", "2015-11-01") as process:
            assert process.wait() == 0
    return project


def test_only_nbb15_is_blamed_within_hours(streamed):
    (alert,) = faults(streamed)
    print(alert["raised"], alert["value"])
    assert (alert["kind"], alert["station"], alert["cleared"]) == ("clock_error", "2D.NBB15", None)
    assert "2015-10-05T06" < alert["raised"] <= "2015-10-05T12:00:00Z"
    assert alert["value"] == pytest.approx(-58, abs=0.5)


def test_its_daily_errors_and_drift_follow_the_known_line(streamed):
    rows = show(
        streamed,
        "clock",
        "--station",
        "2D.NBB15",
        "--where",
        "stack_s=86400",
        "--start",
        "2015-10-06",
    )
    days = np.array([(parse_time(row["start"]) - JUMP_NS) / DAY + 0.5 for row in rows])
    misfit_s = np.array([row["error_s"] for row in rows]) - (-58.0 - 0.083 * days)
    (segment,) = show(streamed, "clock_segments")
    print(np.sum(np.abs(misfit_s) <= 0.15), len(rows), segment)
    assert len(rows) == 26 and np.mean(np.abs(misfit_s) <= 0.15) >= 0.9
    assert segment["drift_s_per_day"] == pytest.approx(-0.083, abs=0.010)


def test_a_backfill_gives_the_same_correlations(streamed, tmp_path):
    data = field_data("norway")
    project = init(tmp_path / "project", data / "stations.xml", data / "sds")
    noisemon("backfill", "-c", project, "--workers", 1, "--no-analysis")
    assert worst_difference(exported(project), exported(streamed, "--raw")) < 1e-4


@pytest.mark.soak
def test_a_backfill_gives_the_same_stacks_and_alerts(streamed, tmp_path):
    data = field_data("norway")
    project = init(tmp_path / "project", data / "stations.xml", data / "sds")
    noisemon("backfill", "-c", project, "--workers", 1)
    print("difference", difference := worst_difference(exported(project), exported(streamed)))
    assert difference < 1e-4
    assert [a["raised"] for a in faults(project)] == [a["raised"] for a in faults(streamed)]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2015-09-30", "2015-10-10"),
        pytest.param("2015-09-01", "2015-11-02", marks=pytest.mark.soak),
    ],
)
def test_the_corrected_records_raise_no_alert(streamed, tmp_path, start, end):
    options = "--out", tmp_path / "corrected", "--start", start, "--end", end
    assert "Wrote 1 segments" in noisemon("export", "corrections", "-c", streamed, *options).out
    project = init(
        tmp_path / "project", field_data("norway") / "stations.xml", tmp_path / "corrected"
    )
    noisemon("backfill", "-c", project, "--workers", 1)
    assert {row["state"] for row in show(project, "stations") if row["station"] == "2D.NBB15"} == {
        "ok"
    }
    assert not faults(project)


def planted(folder, changes, first="2005.108", last="2005.128"):
    """`changes` gives each station's first day, its step in seconds, and its gain."""
    data = field_data("california")
    (folder / "mseed").mkdir()
    for path in sorted((data / "mseed").iterdir()):
        if first <= path.stem <= last:
            stream = obspy.read(path)
            for trace in stream:
                day, step_s, gain = changes.get(trace.stats.station, ("9999", 0, 1))
                if path.stem >= day:
                    trace.stats.starttime += step_s
                    trace.data *= gain
            stream.write(folder / "mseed" / path.name, "MSEED")
    project = init(folder / "project", data / "stations.xml", folder / "mseed")
    noisemon("backfill", "-c", project, "--workers", 1)
    return project


def test_a_step_a_reversal_and_a_gain_each_get_their_own_alert(tmp_path):
    changes = {"R04C": ("2005.120", 1, 1), "S05C": ("2005.123", 0, -1), "Q04C": ("2005.126", 0, 10)}
    found = [
        a
        for a in show(planted(tmp_path, changes), "alerts")
        if a["kind"] == "clock_error" or (a["severity"] != "notice" and a["raised"] > "2005-04-28")
    ]
    print([(a["kind"], a["station"], a["raised"], a["value"]) for a in found])
    assert [(a["kind"], a["station"]) for a in found] == [
        ("clock_error", "TA.R04C"),
        ("polarity", "TA.S05C"),
        ("noise_level", "TA.Q04C"),
    ]
    for alert, onset in zip(found, ("2005-04-30", "2005-05-03", "2005-05-06"), strict=True):
        assert 0 < parse_time(alert["raised"]) - parse_time(onset) <= 2 * DAY


@pytest.mark.soak
def test_untouched_california_raises_no_clock_alert(tmp_path):
    assert not faults(planted(tmp_path, {}, "2005", "2006"))
