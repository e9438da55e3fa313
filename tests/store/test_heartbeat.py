import os
import subprocess
import time

import pytest

from noisemon.store.heartbeat import Heartbeat, read_heartbeat, write_heartbeat
from noisemon.times import HOUR


def test_a_heartbeat_comes_back_and_knows_its_age(tmp_path):
    beat = Heartbeat(os.getpid(), 0, time.time_ns() - HOUR, error="disk full")
    write_heartbeat(tmp_path, "ingest", beat)
    assert read_heartbeat(tmp_path, "ingest") == beat
    assert beat.age_s == pytest.approx(3600, abs=60)
    assert read_heartbeat(tmp_path, "serve") is None


@pytest.mark.parametrize("text", ["", "[]", '{"pid": 1}'])
def test_a_damaged_heartbeat_is_none(tmp_path, text):
    (tmp_path / "ingest.beat").write_text(text)
    assert read_heartbeat(tmp_path, "ingest") is None


def test_a_daemon_runs_until_it_says_that_it_stops_or_its_process_ends():
    with subprocess.Popen(["true"]) as ended:
        ended.wait()
    assert Heartbeat(os.getpid(), 0, 0).running
    assert not Heartbeat(os.getpid(), 0, 0, stopped=True).running
    assert not Heartbeat(ended.pid, 0, 0).running
