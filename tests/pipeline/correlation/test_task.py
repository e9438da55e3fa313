from dataclasses import replace

import numpy as np
import pytest

from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.pipeline.correlation.task import stale_pairs
from noisemon.store.stack_catalogue import DayAge
from noisemon.times import HOUR
from tests.pipeline.indexed import announce, described_project, epoch

NAMES = np.array(["AB", "AC", "BC"])
STORED = [[1, 1, 1], [1, 1, 1]]
"""The signatures of stations A, B and C in two slots."""


@pytest.fixture(scope="module")
def task(tmp_path_factory):
    project = described_project(tmp_path_factory.mktemp("task"), [epoch(each) for each in "ABC"])
    announce(project, "ABC", 0, 2 * HOUR)
    correlator = Correlator(project, "main")
    correlator.take_in()
    return next(correlator.tasks([0, HOUR]))


def stale(task, current, stored=STORED, age=DayAge.FRESH, last_pair=3):
    """The names of the pairs that are to be computed, for each slot."""
    slots = [replace(slot, last_pair=last_pair) for slot in task.slots]
    task = replace(task, slots=slots, age=age)
    mask = stale_pairs(task, np.array(stored), np.array(current))
    return [" ".join(NAMES[row]) for row in mask]


def test_only_the_pairs_of_a_changed_station_are_computed_in_only_that_slot(task):
    assert stale(task, [[1, 1, 1], [1, 1, 3]]) == ["", "AC BC"]


def test_a_new_pair_is_computed_though_its_stations_are_unchanged(task):
    assert stale(task, STORED, last_pair=2) == ["BC", "BC"]


def test_a_pair_whose_records_have_gone_keeps_what_it_has(task):
    assert stale(task, [[3, 1, 0], [1, 1, 0]]) == ["AB", ""]


def test_a_sealed_day_is_computed_whole_but_only_for_pairs_that_lose_nothing(task):
    assert stale(task, [[1, 1, 0], [3, 1, 1]], age=DayAge.SEALED) == ["AB", "AB"]


def test_a_merged_day_gains_only_pairs_that_had_nothing(task):
    stored = [[1, 1, 0], [1, 1, 0]]
    assert stale(task, [[3, 1, 1], [1, 1, 0]], stored, DayAge.MERGED) == ["AC BC", ""]
