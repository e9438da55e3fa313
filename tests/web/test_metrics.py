import os
import time

import pytest
from prometheus_client.parser import text_string_to_metric_families

from noisemon.schedule.record import RUNS
from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from noisemon.store.project import Project
from noisemon.store.stacking import COVERAGE
from noisemon.store.streams import DataClock
from noisemon.times import DAY, HOUR
from noisemon.views.metric import Metric, metric_by
from noisemon.web.metrics import to_prometheus
from tests.web.serving import client

LIVE = 'seedlink.servers=["127.0.0.1:1"]'


def scrape(folder, *settings):
    """The samples of each metric, by the values of their labels."""
    found = {}
    for family in text_string_to_metric_families(client(folder, *settings).get("/metrics").text):
        for sample in family.samples:
            found.setdefault(sample.name, {})[" ".join(sample.labels.values())] = sample.value
    return found


def test_a_series_keeps_its_labels_and_a_zero_but_needs_a_value():
    values = {("XX.A", "4-8s"): 0, ("XX.B", "4-8s"): None}
    family = to_prometheus(Metric("power", "The power.", ["station", "band"], values))
    (sample,) = family.samples
    assert (family.type, sample.name, sample.value) == ("gauge", "noisemon_power", 0)
    assert sample.labels == {"station": "XX.A", "band": "4-8s"}


def test_a_name_that_ends_in_total_is_a_counter():
    family = to_prometheus(metric_by("station", "gaps_total", "Gaps.", {"XX.A": 3}))
    assert (family.type, family.name) == ("counter", "noisemon_gaps")
    assert family.samples[0].name == "noisemon_gaps_total"


def test_the_planted_fault_is_in_the_metrics(folder):
    found = scrape(folder)
    errors = found["noisemon_clock_error_seconds"]
    assert errors.pop("XX.S02") == pytest.approx(3, abs=0.2)
    assert len(errors) == 4
    assert max(map(abs, errors.values())) < 0.2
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
    found = scrape(folder)
    assert "noisemon_clock_error_seconds" not in found
    assert "noisemon_noise_power_decibels" not in found


def test_estimates_vanish_when_a_live_feed_stops(folder):
    assert "noisemon_clock_error_seconds" in scrape(folder, LIVE)
    Project(folder).table(RUNS).add_to("finished", -2 * DAY)
    assert "noisemon_clock_error_seconds" not in scrape(folder, LIVE)
    assert "noisemon_clock_error_seconds" in scrape(folder)


def test_a_silent_station_loses_its_estimates(folder):
    Project(folder).table(COVERAGE).where(station="XX.S01").delete()
    found = scrape(folder)
    shares = found["noisemon_availability_ratio"]
    assert shares["XX.S01"] == 0
    assert found["noisemon_clock_error_seconds"].keys() == shares.keys() - {"XX.S01"}


def test_a_daemon_is_up_only_while_it_makes_progress(blank):
    now_ns = time.time_ns()
    state = blank / "state"
    write_heartbeat(state, "ingest", Heartbeat(os.getpid(), 0, now_ns))
    write_heartbeat(state, "correlate", Heartbeat(os.getpid(), 0, now_ns - HOUR))
    write_heartbeat(state, "analyse", Heartbeat(os.getpid(), 0, now_ns, "disk full"))
    up = scrape(blank, LIVE)["noisemon_daemon_up"]
    assert up == {"ingest": 1, "correlate": 0, "analyse": 0, "serve": 0}
