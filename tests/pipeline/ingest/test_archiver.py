from types import SimpleNamespace

import pytest

from noisemon.formats.seedlink import Packet
from noisemon.pipeline.ingest import archiver as archiver_module
from noisemon.pipeline.ingest.archiver import Archiver
from noisemon.pipeline.ingest.feed import Batch
from noisemon.pipeline.ingest.subscriptions import Subscriptions
from noisemon.simulate.network import START_NS
from noisemon.store.streams import SERVERS, STREAMS, Checkpoint, ServerRow
from noisemon.times import DAY_S
from tests.pipeline.ingest.support import RECORD_NS, piece, project_with, stream

SERVER = "127.0.0.1:1"
CORRUPT = b"\x07" * 512


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(archiver_module, "FIRST_CHECKPOINT_S", DAY_S)
    return project_with(tmp_path)


def store(project, records):
    """Start a run that connects once and stores these records, numbered from 1."""
    subscriptions = Subscriptions(project, {})
    (plan,) = subscriptions.plans
    feed = SimpleNamespace(plan=plan, status=ServerRow(SERVER, True, 0, connections=1))
    packets = [Packet(number, record) for number, record in enumerate(records, 1)]
    archiver = Archiver(project, subscriptions)
    archiver.store([Batch(plan, 4, packets)], [feed])
    return archiver


def test_what_comes_again_after_a_crash_before_the_checkpoint_is_a_repeat(project):
    store(project, stream(2))
    assert project.streams.clock.newest_ns == START_NS + 2 * RECORD_NS
    assert project.streams.checkpoints(SERVER) == {}
    store(project, stream(3))
    counts = [(row.records, row.duplicates) for row in project.table(STREAMS).rows()]
    assert counts == [(3, 2), (3, 2)]


def test_a_wild_record_advances_the_number_but_not_the_time_to_resume_from(project):
    wild = piece("XX.A..MHZ", 2, late_s=-1024 * 7 * DAY_S)
    store(project, stream(2))
    store(project, [*stream(3), wild]).checkpoint()
    assert project.streams.checkpoints(SERVER) == {
        (4, "XX.A"): Checkpoint(7, START_NS + 2 * RECORD_NS),
        (4, "XX.B"): Checkpoint(6, START_NS + 2 * RECORD_NS),
    }


def test_a_channel_that_was_not_asked_for_leaves_no_trace(project):
    store(project, [piece("XX.Z..MHZ", 0)]).checkpoint()
    assert not project.archive.exists()
    assert not project.table(STREAMS).exists()
    assert project.streams.checkpoints(SERVER) == {}


def test_a_servers_counts_add_up_over_runs(project):
    store(project, [CORRUPT])
    store(project, [CORRUPT, CORRUPT])
    (server,) = project.table(SERVERS).rows()
    assert (server.connections, server.corrupt) == (2, 3)
