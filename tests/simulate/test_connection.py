"""The handshake, byte for byte, with a server on loopback."""

import socket

import pytest

from noisemon.simulate.replay import ReplayServer


@pytest.fixture(scope="module")
def server(minute_ring):
    with ReplayServer(minute_ring) as server:
        yield server


def answer_to(server, *commands):
    """Everything that the server sends until it hangs up."""
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as client:
        client.sendall("".join(f"{command}\r\n" for command in commands).encode())
        with client.makefile("rb") as incoming:
            return incoming.read()


def test_uni_station_mode_sends_data_without_an_ok(server, minute_records):
    assert answer_to(server, "FETCH 6") == b"SL000006" + minute_records[5] + b"END"


def test_multi_station_mode_acknowledges_each_command(server, minute_records):
    answer = answer_to(server, "STATION A XX", "SELECT LHZ", "FETCH 4", "END")
    assert answer == 3 * b"OK\r\n" + b"SL000005" + minute_records[4] + b"END"


def test_a_bad_command_is_refused_in_the_words_of_the_version(server):
    answer = answer_to(server, "NONSENSE", "SLPROTO", "SLPROTO 4.0", "STATION", "BYE")
    assert answer == b"ERROR\r\nERROR\r\nOK\r\nERROR ARGUMENTS\r\n"


def test_a_server_of_version_3_neither_offers_nor_accepts_version_4(minute_ring):
    with ReplayServer(minute_ring, v4=False) as server:
        software, _, refusal = answer_to(server, "HELLO", "SLPROTO 4.0", "BYE").splitlines()
    assert b"SLPROTO:4.0" not in software
    assert refusal == b"ERROR"


def test_info_is_answered_while_data_flow(server, minute_records):
    answer = answer_to(server, "DATA 6", "INFO ID", "BYE")
    assert answer.startswith(b"SL000006" + minute_records[5] + b"SLINFO")
