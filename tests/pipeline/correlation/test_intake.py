import numpy as np
import pytest

from noisemon.pipeline.correlation.intake import BASIS, take_in
from noisemon.store.ledger import Ledger
from noisemon.times import HOUR, MINUTE
from tests.pipeline.indexed import announce, described_project, epoch

ALL_HOURS = [0, 1, 2, 3, 4, 5]


def listed_hours(project):
    """Take in, and return the slots that were listed, which then count as done."""
    stacks = project.stacks()
    take_in(project, stacks)
    starts_ns = stacks.waiting()
    for start_ns in starts_ns:
        Ledger(stacks).record(start_ns, np.empty(0, np.uint64), last_pair=0)
    return [start_ns // HOUR for start_ns in starts_ns]


@pytest.fixture
def project(tmp_path):
    project = described_project(tmp_path, [epoch(letter) for letter in "ABC"])
    announce(project, "AB", 30 * MINUTE, 5 * HOUR + 30 * MINUTE)
    assert listed_hours(project) == ALL_HOURS
    return project


def test_nothing_is_listed_twice(project):
    assert listed_hours(project) == []


def test_late_data_list_their_slot_and_the_one_whose_pad_they_reach(project):
    announce(project, "A", 2 * HOUR + 50 * MINUTE, 3 * HOUR)
    assert listed_hours(project) == [2, 3]


def test_changed_metadata_list_the_slots_from_their_date(project):
    change_ns = 3 * HOUR + 30 * MINUTE
    turned = [epoch("B", end_ns=change_ns), epoch("B", start_ns=change_ns, dip_deg=90.0)]
    project.metadata.replace([epoch("A"), *turned], [])
    assert listed_hours(project) == [3, 4, 5]


def test_a_station_joins_with_its_first_data(project):
    assert project.stacks().active_pair_count == 1
    announce(project, "C", 4 * HOUR + 30 * MINUTE, 4 * HOUR + 40 * MINUTE)
    assert listed_hours(project) == [4, 5]
    assert project.stacks().active_pair_count == 3


def test_another_rule_for_pairs_lists_every_slot(project):
    changed = described_project(project.root, project.metadata.epochs(), pairs={"nearest": 1})
    assert listed_hours(changed) == ALL_HOURS


def test_a_forgotten_basis_lists_every_slot(project):
    project.stacks().db.remember(BASIS, None)
    assert listed_hours(project) == ALL_HOURS
