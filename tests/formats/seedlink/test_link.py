import contextlib
import socket
import threading

import pytest

from noisemon.formats.seedlink import EndOfData, Link, LinkError, Packet, Subscription
from tests.formats.support import RECORDS


@contextlib.contextmanager
def linked(flow, timeout_s=30):
    """A link to a version 3 server that refuses station B, and sends `flow` after END."""

    def serve(listener):
        connection, _ = listener.accept()
        answers = {b"HELLO": b"SeedLink v3.1 (test)\r\nTest\r\n", b"STATION B XX": b"ERROR\r\n"}
        answers[b"END"] = flow
        with connection, connection.makefile("rb") as lines, contextlib.suppress(OSError):
            for line in lines:
                connection.sendall(answers.get(line.strip(), b"OK\r\n"))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, args=(listener,), daemon=True).start()
        link = Link("127.0.0.1", listener.getsockname()[1], "v3", timeout_s)
        with contextlib.closing(link):
            link.connect()
            yield link


def subscriptions(*stations):
    return [Subscription(station, ("BHZ",)) for station in stations]


def test_a_refused_station_is_named_and_the_others_flow_to_the_end():
    packets = []
    with linked(b"SL000007" + RECORDS[0] + b"END") as link:
        assert link.subscribe(subscriptions("XX.A", "XX.B")) == ["XX.B"]
        with pytest.raises(EndOfData):
            for _ in range(100):
                packets += link.read()
    assert packets == [Packet(7, RECORDS[0])]


def test_a_server_that_refuses_every_station_is_a_failure():
    with linked(b"") as link, pytest.raises(LinkError, match="refused every station"):
        link.subscribe(subscriptions("XX.B"))
