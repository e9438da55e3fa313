import os
import time

import pytest
from prometheus_client.parser import text_string_to_metric_families

from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from noisemon.store.project import Project
from noisemon.store.streams import DataClock
from noisemon.times import DAY, HOUR
from tests.web.serving import client

LIVE = 'seedlink.servers=["127.0.0.1:1"]'


def scrape(folder, *settings):
    """The samples of each metric, by the values of their labels."""
    found = {}
    for family in text_string_to_metric_families(client(folder, *settings).get("/metrics").text):
        for sample in family.samples:
            found.setdefault(sample.name, {})[" ".join(sample.labels.values())] = sample.value
    return found


def test_the_planted_fault_is_in_the_metrics(folder):
    found = scrape(folder)
    errors = found["noisemon_clock_error_seconds"]
    assert errors.pop("XX.S02") == pytest.approx(3, abs=0.2)
    assert len(errors) == 4 and max(map(abs, errors.values())) < 0.2
    assert found["noisemon_alerts_firing"]["clock_error critical false XX.S02"] == 1
    assert found["noisemon_stations"] == {"ok": 4, "alert": 1, "learning": 0, "no data": 0}
    assert all(name.startswith("noisemon_") for name in found)
    assert not any(labels.count("XX.") > 1 for samples in found.values() for labels in samples)


def test_what_is_unknown_is_absent_rather_than_zero(blank):
    found = scrape(blank)
    assert found["noisemon_stations"]["no data"] == 5
    for name in ("clock_error_seconds", "latency_seconds", "availability_ratio"):
        assert f"noisemon_{name}" not in found


def test_estimates_vanish_when_the_analyses_fall_behind_the_data(folder):
    project = Project(folder)
    ahead_ns = project.stacks().through_ns + 2 * DAY
    assert "noisemon_noise_power_decibels" in scrape(folder)
    project.streams.set_clock(DataClock(ahead_ns, ahead_ns))
    assert not {"noisemon_clock_error_seconds", "noisemon_noise_power_decibels"} & set(
        scrape(folder)
    )


def test_estimates_vanish_when_a_live_feed_stops(folder):
    assert "noisemon_clock_error_seconds" in scrape(folder, LIVE)
    Project(folder).results.db.run("update jobs set finished = finished - ?", 2 * DAY)
    assert "noisemon_clock_error_seconds" not in scrape(folder, LIVE)
    assert "noisemon_clock_error_seconds" in scrape(folder)


def test_a_silent_station_loses_its_estimates(folder):
    Project(folder).stacks().db.run("delete from coverage where station = 'XX.S01'")
    found = scrape(folder)
    assert found["noisemon_availability_ratio"]["XX.S01"] == 0
    assert set(found["noisemon_clock_error_seconds"]) == set(
        found["noisemon_availability_ratio"]
    ) - {"XX.S01"}


def test_a_daemon_is_up_only_while_it_makes_progress(blank):
    now_ns, state = time.time_ns(), blank / "state"
    write_heartbeat(state, "ingest", Heartbeat(os.getpid(), 0, now_ns))
    write_heartbeat(state, "correlate", Heartbeat(os.getpid(), 0, now_ns - HOUR))
    write_heartbeat(state, "analyse", Heartbeat(os.getpid(), 0, now_ns, "disk full"))
    up = scrape(blank, LIVE)["noisemon_daemon_up"]
    assert up == {"ingest": 1, "correlate": 0, "analyse": 0, "serve": 0}
