import numpy as np
import pytest

from noisemon.store.ledger import Ledger
from noisemon.times import DAY
from tests.store.planted import MARCH, SLOT, new_stacker

LATER = MARCH + 9 * DAY


@pytest.fixture
def ledger(tmp_path):
    return Ledger(new_stacker(tmp_path).stacks)


def record(ledger, start_ns, stations):
    ledger.record(start_ns, np.ones(stations, np.uint64), last_pair=3)


@pytest.mark.parametrize(
    ("start_ns", "stations", "is_step"),
    [
        pytest.param(MARCH + SLOT, 1, True, id="one station without a break"),
        pytest.param(MARCH + 2 * SLOT, 1, False, id="one station after a break"),
        pytest.param(MARCH + DAY, 2, True, id="two stations within a day"),
        pytest.param(LATER, 5, False, id="half the network after days"),
        pytest.param(LATER, 6, True, id="most of the network after days"),
    ],
)
def test_data_time_follows_the_network_and_not_a_few_stations(ledger, start_ns, stations, is_step):
    record(ledger, MARCH, 10)
    record(ledger, start_ns, stations)
    assert ledger.stacks.through_ns == (start_ns if is_step else MARCH) + SLOT


def test_a_few_stations_carry_time_on_after_a_day_of_data(ledger):
    record(ledger, MARCH, 10)
    record(ledger, LATER, 2)
    record(ledger, LATER + DAY, 2)
    assert ledger.stacks.steps(MARCH + SLOT) == [LATER + DAY + SLOT]


def test_a_slot_without_data_stops_waiting_and_is_not_counted(ledger):
    ledger.add_waiting([MARCH, MARCH + SLOT, MARCH])
    record(ledger, MARCH, 0)
    assert ledger.stacks.waiting() == [MARCH + SLOT]
    assert ledger.stacks.slot_count == 0


def test_a_forgotten_slot_waits_again_but_stays_a_step(ledger):
    record(ledger, MARCH, 3)
    ledger.forget(MARCH, MARCH + DAY)
    assert ledger.stacks.waiting() == [MARCH]
    assert ledger.stacks.lost_slot_count == 1
    assert ledger.stacks.through_ns == MARCH + SLOT
