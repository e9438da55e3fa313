from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

from noisemon.science.corrections import Correction
from noisemon.store.results import Results
from noisemon.store.selection import Selection
from noisemon.store.state import ArrayState, State
from noisemon.store.tables import Table


@dataclass(frozen=True)
class Weights:
    weight: np.ndarray


class Named(NamedTuple):
    name: str


WEIGHTS = ArrayState("weights", Weights)


@pytest.fixture
def results(tmp_path):
    return Results(tmp_path / "results.db")


def test_the_analyses_time_never_moves_back(results):
    assert results.through_ns is None
    results.advance(20)
    results.advance(10)
    assert results.through_ns == 20


def test_a_dataclass_of_arrays_is_loaded_as_it_was_saved(results):
    assert results.load(WEIGHTS) is None
    results.save(WEIGHTS, Weights(np.array([0.5, 1.0])))
    assert results.load(WEIGHTS).weight.tolist() == [0.5, 1.0]


def test_published_corrections_replace_the_earlier_ones(results):
    later = Correction("XX.B", 5, 9, offset_s=1.5, sign=-1)
    results.publish_corrections([Correction("XX.A", 0, 9)])
    results.publish_corrections([later])
    assert results.corrections().by_station == {"XX.B": [later]}


def test_forgetting_spares_what_is_kept_by_prefix_and_the_count_of_alerts(results):
    tables = {
        name: Selection(Table(name, "", Named, key=("name",)), results.db)
        for name in ("event_picks", "clock")
    }
    states = {key: State(key, int, 0) for key in ("events_read", "last_alert", "clock_cursor")}
    for table in tables.values():
        table.put([Named("row")])
    for state in states.values():
        results.db.remember(state, 1)
    results.advance(20)
    results.save(WEIGHTS, Weights(np.ones(1)))

    results.forget(keep=("event",))

    assert [name for name, table in tables.items() if table.exists()] == ["event_picks"]
    kept_keys = [key for key, state in states.items() if results.db.recall(state)]
    assert kept_keys == ["events_read", "last_alert"]
    assert results.through_ns is None
    assert results.load(WEIGHTS) is None
