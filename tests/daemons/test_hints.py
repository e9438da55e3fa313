import time

from noisemon.daemons import hints
from noisemon.daemons.hints import Hints
from tests.support import wait_for


def seconds_waited(listener):
    began_s = time.monotonic()
    listener.wait()
    return time.monotonic() - began_s


def test_a_hint_wakes_only_the_daemons_of_its_own_project(tmp_path, monkeypatch):
    monkeypatch.setattr(hints, "POLL_S", 0.1)
    with (
        Hints(tmp_path, "ingest") as speaker,
        Hints(tmp_path, "correlate", "ingest") as listener,
        Hints(tmp_path / "other", "correlate", "ingest") as stranger,
    ):

        def is_woken():
            speaker.send()
            return seconds_waited(listener) < 0.05

        # Hints are lost until the listener has connected.
        wait_for(is_woken)
        speaker.send()
        assert seconds_waited(stranger) > 0.09


def test_a_daemon_that_cannot_publish_says_so_and_goes_on(tmp_path, caplog):
    with Hints(tmp_path, "ingest"), Hints(tmp_path, "ingest") as second:
        second.send()
    assert "the other daemons will poll" in caplog.text
