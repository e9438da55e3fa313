import pytest

from noisemon.store.streams import Checkpoint, Streams, Subscribed


@pytest.fixture
def streams(tmp_path):
    return Streams(tmp_path / "streams.db", tmp_path)


def test_checkpoints_hold_64_bit_numbers_for_each_server_apart(streams):
    checkpoints = {(4, "XX.A"): Checkpoint(2**64 - 1, 10), (3, "XX.A"): Checkpoint(7, 20)}
    streams.save_checkpoints("one", checkpoints)
    assert streams.checkpoints("one") == checkpoints
    assert streams.checkpoints("other") == {}


def test_a_station_keeps_its_first_start(streams):
    streams.subscribe("one", ["XX.A"], None)
    streams.set_missing_starts("one", 10)
    streams.subscribe("one", ["XX.A", "XX.B"], 5)
    streams.set_missing_starts("one", 20)
    assert streams.subscribed("one") == [Subscribed("XX.A", 10, None), Subscribed("XX.B", 20, 5)]


def test_each_server_is_asked_for_the_earliest_loss_until_it_has_answered(streams):
    for server in ("one", "other"):
        streams.subscribe(server, ["XX.A"], None)
    for lost_ns in (30, 20, 40):
        streams.fetch_again({"XX.A": lost_ns})
    streams.mark_fetched("one", ["XX.A"])
    assert streams.subscribed("one")[0].fetch_from_ns is None
    assert streams.subscribed("other")[0].fetch_from_ns == 20
