"""Ingest against servers that misbehave in the ways that real ones do."""

import contextlib
import gc
import socket
import struct
import sys
import threading
from collections import Counter

import numpy as np
import pytest
from obspy.clients.filesystem.sds import Client
from pymseed import DataEncoding, MS3Record

from noisemon.formats.miniseed import pack
from noisemon.formats.records import LOCKED
from noisemon.formats.seedlink import Link, Subscription
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.simulate.network import START_NS
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.store.project import Project
from noisemon.store.query import select
from noisemon.store.streams import STREAMS
from noisemon.times import DAY, SECOND
from tests.daemons.rig import START, ingesting, records_in, wait_for_records
from tests.pipeline.ingest.support import CHANNELS, SAMPLES, THREE_CHANNELS, piece, stream
from tests.support import free_port, init, show, wait_for
from tests.waves import T0, describe

VERSIONS = pytest.mark.parametrize("v4", [False, True], ids=["v3", "v4"])


def project_for(folder, port, *settings, channels=CHANNELS):
    describe(folder, *channels)
    return init(folder / "project", folder / "stations.xml", None, START, *settings, seedlink=port)


def serve(records, port=0, **options):
    return ReplayServer(Ring.of_records(records), port, **options)


def streams(project):
    """The rows of `show streams`, by channel."""
    return {row["channel"]: row for row in select(Project(project), STREAMS)}


def shake_hands(connection, hello, heard):
    """Answer commands up to END, refusing only station X."""
    for line in connection.makefile("r", newline="\n"):
        command = line.strip()
        heard.append(command)
        if command == "END":
            return
        if command == "HELLO":
            reply = f"{hello}\r\nmock"
        else:
            reply = "ERROR" if command.startswith("STATION X ") else "OK"
        connection.sendall(f"{reply}\r\n".encode())


@contextlib.contextmanager
def scripted(*scripts, hello="SeedLink v3.1 (mock)"):
    """A version 3 server that sends each connection its script, a list of chunks of bytes.

    For the script None it never says a word. Yields its port, and the commands that it has heard.
    """
    listener = socket.create_server(("127.0.0.1", 0))
    heard = []
    connections = []

    def work():
        for script in scripts:
            connection, _ = listener.accept()
            connections.append(connection)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if script is not None:
                shake_hands(connection, hello, heard)
                for chunk in script:
                    connection.sendall(chunk)

    with listener:
        threading.Thread(target=work, daemon=True).start()
        yield listener.getsockname()[1], heard
    for connection in connections:
        connection.close()


def framed(records):
    return b"".join(b"SL%06X" % k + record for k, record in enumerate(records, 1))


def test_every_record_length_and_version_in_small_pieces_reaches_an_archive_that_obspy_reads(
    tmp_path,
):
    shapes = [(256, 2), (512, 2), (4096, 2), (4096, 3), (512, 3)] * 2
    records = [
        record
        for k, shape in enumerate(shapes)
        for record in pack(
            "XX.A..MHZ", SAMPLES[500 * k :][:500], 2.0, START_NS + 250 * k * SECOND, *shape
        )
    ]
    content = framed(records)
    cuts = np.cumsum(np.random.default_rng(0).integers(1, 61, len(content)))
    chunks = [content[a:b] for a, b in zip([0, *cuts], cuts, strict=False) if a < len(content)]
    with scripted(chunks) as (port, _), ingesting(project := project_for(tmp_path, port)):
        wait_for(lambda: streams(project).get("XX.A..MHZ", {}).get("records") == len(records))
    (trace,) = Client(str(project / "archive")).get_waveforms("XX", "A", "", "MHZ", T0, T0 + 9999)
    assert trace.stats.starttime == T0 and np.array_equal(trace.data, SAMPLES[:5000])
    assert records_in(project / "archive/mseed3") == Counter(r for r in records if r[:2] == b"MS")


def test_silence_and_a_stop_in_mid_packet_time_out_and_it_resumes_with_number_and_time(tmp_path):
    records = stream(3)
    scripts = None, [framed(records)[:-200]], [b"SL000006" + records[-1]]
    with scripted(*scripts) as (port, heard):
        project = project_for(tmp_path, port, "seedlink.timeout_s=1")
        with ingesting(project):
            wait_for_records(project, 6)
    assert records_in(project / "archive") == Counter(records)
    assert "DATA 000006 2024,03,01,00,01,40" in heard


def test_seiscomp_gets_the_number_alone_and_it_wraps():
    with scripted([], hello="SeedLink v3.3 (2020.122)") as (port, heard):
        link = Link("127.0.0.1", port)
        link.connect()
        link.subscribe([Subscription("XX.A", ("MHZ",), 0xFFFFFF, START_NS)])
        link.close()
    assert heard[1:4] == ["STATION A XX", "SELECT MHZ", "DATA 000000"]


def test_blank_and_numbered_locations_flow_and_an_unknown_station_is_named(tmp_path):
    channels = "XX.A..MHZ", "XX.B.00.MHZ"
    with scripted([framed(stream(2, channels))]) as (port, _):
        project = project_for(tmp_path, port, channels=(*channels, "XX.X..MHZ"))
        with ingesting(project):
            wait_for(lambda: len(streams(project)) == 2)
    assert show(project, "servers")[0]["refused"] == "XX.X"


@VERSIONS
def test_corrupt_log_and_empty_records_are_counted_and_skipped(tmp_path, v4):
    good = stream(6)
    text = MS3Record()
    text.sourceid = "FDSN:XX_A__M_H_Z"
    text.starttime = START_NS
    text.formatversion = 2
    text.reclen = 512
    text.encoding = DataEncoding.TEXT
    # Bytes 30 and 31 of a header count the samples, and the Steim frames begin at byte 64.
    empty = good[0][:30] + struct.pack(">H", 0) + good[0][32:]
    bad_frames = good[2][:70] + bytes(442)
    bad_header = b"\x07" * 512
    records = [
        *good[:3],
        *text.generate(b"GPS lost", "t"),
        empty,
        *good[3:5],
        bad_frames,
        bad_header,
        *good[5:],
    ]
    with serve(records, v4=v4) as server, ingesting(project := project_for(tmp_path, server.port)):
        wait_for_records(project, 12)
    assert records_in(project / "archive") == Counter(good)
    assert streams(project)["XX.A..MHZ"]["skipped"] == 3
    assert show(project, "servers")[0]["corrupt"] == 2
    assert next(project.glob("archive/rejected/*")).read_bytes() == bad_frames + bad_header


def test_tears_gaps_overlaps_repeats_and_timing_quality_are_recorded(tmp_path):
    creeping = [piece("XX.A..MHZ", k, k / 1000) for k in range(1001)]
    relocking = [
        piece("XX.B..MHZ", k, 2.0 * (k < 5), quality=10 * k, flags=LOCKED * (k > 4))
        for k in range(10)
    ]
    records = [*creeping, *creeping[-50:], *relocking[:7], *relocking[9:], relocking[7]]
    with serve(records) as server, ingesting(project := project_for(tmp_path, server.port)):
        wait_for_records(project, 1010)
    a, b = show(project, "streams")
    assert (a["tears"], a["tear_s"], a["duplicates"], a["gaps"]) == (1000, pytest.approx(1), 50, 0)
    assert a["newest"] == "2024-03-01T13:54:11Z" and a["latency_s"] > 0
    assert (b["overlaps"], b["overlap_s"], b["duplicates"]) == (1, 2, 0)
    assert (b["gaps"], b["gap_s"], b["late"]) == (1, 50, 1)
    assert (b["timing_quality"], b["clock_locked"]) == (90, True)


@VERSIONS
@pytest.mark.parametrize(
    ("first_numbers", "held"),
    [((1, 1), 0), ((1, 1), 30), ((0xFFFFE0, 0xFFFFE0), 0), ((1, 900), 30)],
    ids=["same ring", "reused numbers", "wrapped numbers", "expired numbers"],
)
def test_nothing_that_a_restarted_server_holds_is_lost_or_doubled(
    tmp_path, v4, first_numbers, held
):
    records = stream(60)
    port = free_port()
    project = project_for(tmp_path, port)
    with serve(records[:40], port, v4=v4, first_sequence=first_numbers[0]), ingesting(project):
        wait_for_records(project, 40)
    with (
        serve(records[held:], port, v4=v4, first_sequence=first_numbers[1]) as server,
        ingesting(project),
    ):
        wait_for_records(project, 120)
    assert records_in(project / "archive") == Counter(records)
    assert server.sent <= 82


def test_what_an_overrun_ring_has_lost_is_reported_as_a_gap(tmp_path):
    records = stream(60)
    port = free_port()
    with ingesting(project := project_for(tmp_path, port)):
        with serve(records[:40], port):
            wait_for(lambda: [row["records"] for row in streams(project).values()] == [20, 20])
        with serve(records[60:], port, first_sequence=61):
            wait_for_records(project, 100)
    assert [row["gap_s"] for row in streams(project).values()] == [500, 500]


@pytest.mark.parametrize(
    "damage", [lambda c: c[:-100], lambda c: c + c[:300]], ids=["cut", "begun"]
)
def test_a_torn_last_record_is_cut_off_and_fetched_again(tmp_path, damage):
    with serve(records := stream(20)) as server:
        with ingesting(project := project_for(tmp_path, server.port)):
            wait_for_records(project, 40)
        path = next(project.glob("archive/2024/XX/A/*/*"))
        whole = path.read_bytes()
        path.write_bytes(damage(whole))
        with ingesting(project):
            wait_for(lambda: path.read_bytes() == whole)
    assert records_in(project / "archive") == Counter(records)


def test_a_new_station_joins_with_its_past_and_two_servers_give_each_record_once(tmp_path):
    channels = THREE_CHANNELS
    records = stream(20, channels)
    with serve(records[:45]) as one, serve(records[15:], v4=False) as other:
        servers = f'seedlink.servers=["127.0.0.1:{one.port}", "127.0.0.1:{other.port}"]'
        with ingesting(project := project_for(tmp_path, one.port, servers)):
            wait_for_records(project, 40)
            describe(tmp_path, *channels)
            refresh_metadata(Project(project))
            wait_for_records(project, 60)
    assert records_in(project / "archive") == Counter(records)


def test_wild_dates_are_kept_and_do_not_move_the_data_time(tmp_path):
    channels = THREE_CHANNELS
    wild = [piece(channels[0], 20, -1024 * 7 * 86400), piece(channels[1], 20, 11 * 365 * 86400)]
    wild.append(piece(channels[2], 20, 2 * 365 * 86400))
    with serve([*stream(20, channels), *wild]) as server:
        project = project_for(
            tmp_path, server.port, "seedlink.start=2000-01-01T00:00:00Z", channels=channels
        )
        with ingesting(project):
            wait_for_records(project, 63)
    assert Project(project).streams.clock.newest_ns == START_NS + 1000 * SECOND
    assert [row["wild"] for row in streams(project).values()] == [1, 1, 1]


def test_a_silent_station_holds_the_others_back_only_for_the_wait(tmp_path):
    channels = THREE_CHANNELS
    records = stream(10, channels) + stream(2000)[20:]
    with (
        serve(records) as server,
        ingesting(project := project_for(tmp_path, server.port, channels=channels)),
    ):
        state = Project(project).streams
        wait_for(lambda: state.clock and state.clock.settled_ns > START_NS + DAY)
    assert streams(project)["XX.C..MHZ"]["records"] == 10


def restamped(record, seconds):
    """The record so long after midnight on day 61. Packing each one afresh would be slow."""
    minutes, second = divmod(seconds, 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    return record[:22] + struct.pack(">HBBB", 61 + days, hour, minute, second) + record[27:]


def test_memory_is_flat_over_100_000_packets(tmp_path):
    template = piece("XX.A..MHZ", 0)
    records = [restamped(template, 50 * number) for number in range(100_000)]
    (tmp_path / "records").write_bytes(b"".join(records))
    blocks = []
    with ReplayServer(Ring.of_files(tmp_path / "records")) as server:
        server.limit = 0
        with ingesting(project := project_for(tmp_path, server.port)):
            table = Project(project).table(STREAMS)
            for server.limit in (20_000, 60_000, 100_000):
                wait_for(lambda: table.total("records") == server.limit)
                gc.collect()
                blocks.append(sys.getallocatedblocks())
    assert min(blocks[1:]) - blocks[0] < 10_000
