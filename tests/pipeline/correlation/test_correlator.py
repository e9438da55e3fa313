import pytest

from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.store.stack_catalogue import DayAge
from noisemon.times import DAY, HOUR, MINUTE
from tests.pipeline.correlation.recordings import SIGNAL
from tests.pipeline.indexed import announce, described_project, epoch
from tests.support import backfilled, show
from tests.waves import FAST, describe, save


@pytest.fixture
def correlator(tmp_path):
    """With the four hours about a midnight waiting."""
    project = described_project(tmp_path, [epoch("A"), epoch("B")])
    announce(project, "AB", DAY - 90 * MINUTE, DAY + 90 * MINUTE)
    correlator = Correlator(project, "main")
    correlator.take_in()
    return correlator


def test_only_slots_that_lie_wholly_in_a_span_are_pending_in_it(correlator):
    assert correlator.pending(DAY - 90 * MINUTE, DAY + 90 * MINUTE) == [DAY - HOUR, DAY]


def test_a_batch_ends_at_midnight_and_an_aged_day_is_one_whole_batch(correlator):
    starts = correlator.pending()
    assert list(correlator.batches(starts)) == [[22 * HOUR, 23 * HOUR], [DAY, DAY + HOUR]]
    correlator.stacker.ledger.set_age(0, DayAge.SEALED)
    assert next(correlator.batches(starts)) == list(range(0, DAY, HOUR))


def test_the_tasks_of_a_batch_count_down_to_its_commit(correlator, monkeypatch):
    monkeypatch.setattr("noisemon.pipeline.correlation.correlator._TASK_BYTES", 1)
    starts = [DAY, DAY + HOUR]
    tasks = list(correlator.tasks(starts, remote=True))
    assert [task.slots[0].start_ns for task in tasks] == starts
    assert [task.to_come for task in tasks] == [1, 0]
    assert all(task.store is None for task in tasks)
    assert correlator.count_tasks(starts) == 2


def test_48_hours_across_a_years_end_are_48_slots(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    for name in ("XX.A..MHZ", "XX.B..MHZ"):
        save(tmp_path, SIGNAL.trace(name, start_s=-61 * 86400, length_s=48 * 3600))
    project = backfilled(tmp_path, *FAST, analysis=False)
    rows = show(project, "coverage", "--station", "XX.A")
    assert len(rows) == 48
    assert rows[0]["start"] == "2023-12-31T00:00:00Z"
    assert rows[-1]["end"] == "2024-01-02T00:00:00Z"
    # A taper of two longest periods is lost at each end.
    assert show(project, "pairs")[0]["stacked_s"] == 48 * 3600 - 80
