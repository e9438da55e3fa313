import queue
from contextlib import contextmanager

from noisemon.pipeline.ingest.feed import Feed
from noisemon.pipeline.ingest.subscriptions import Plan
from noisemon.settings.inputs import SeedLinkSettings
from noisemon.simulate.network import START_NS
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from tests.pipeline.ingest.support import stream
from tests.support import free_port, wait_for

RECORDS = stream(3, ["XX.A..MHZ"])


@contextmanager
def feeding(port, fetches_past=False):
    plan = Plan(f"127.0.0.1:{port}", {"XX.A": ("MHZ",)}, {"XX.A": START_NS}, {}, fetches_past)
    batches = queue.Queue()
    feed = Feed(SeedLinkSettings(), plan, batches)
    try:
        yield feed, batches
    finally:
        feed.stop()


def test_the_status_follows_a_server_that_comes_and_goes():
    port = free_port()
    with feeding(port) as (feed, _):
        assert "refused" in wait_for(lambda: feed.status.error)
        with ReplayServer(Ring.of_records(RECORDS), port):
            wait_for(lambda: feed.status.last_packet)
            up = feed.status
        wait_for(lambda: not feed.status.connected)
    assert (up.connected, up.connections, up.protocol, up.error) == (True, 1, 4, None)
    assert feed.status.since > up.since


def test_a_feed_of_the_past_marks_its_end():
    received = []
    with (
        ReplayServer(Ring.of_records(RECORDS)) as server,
        feeding(server.port, True) as (_, batches),
    ):
        while not (batch := batches.get(timeout=120)).last:
            received += [packet.record for packet in batch.packets]
    assert received == RECORDS
