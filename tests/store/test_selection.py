from typing import NamedTuple

import pytest

from noisemon.settings import Settings
from noisemon.store.conditions import col
from noisemon.store.project import Project
from tests.store.sample_table import READINGS, Grade, Place, Reading


class Value(NamedTuple):
    station: str
    start: int


ROWS = [
    Reading("XX.A", 1, 2, 3.0, 1, True, Grade.POOR, [4.0], Place(1, 2), b"x"),
    Reading("XX.A", 2, 3, 1.0, 2),
    Reading("XX.B", 1, 2, None, 4),
]


@pytest.fixture
def readings(tmp_path):
    return Project(tmp_path, Settings()).table(READINGS)


def test_a_table_that_was_never_written_is_empty(readings):
    readings.delete()
    readings.update(value=1)
    assert (readings.rows(), readings.first(), readings.count(), readings.max("end")) == (
        [],
        None,
        0,
        None,
    )
    assert not readings.exists()


def test_rows_come_back_as_they_were_put_and_a_key_holds_one(readings):
    readings.put(ROWS)
    assert readings.rows() == ROWS
    readings.put_plain([Reading("XX.B", 1, value=9.0)])
    assert readings.where(station="XX.B").values("value") == [9.0]


def test_order_and_pages(readings):
    readings.put(ROWS)
    assert readings.order_by("value").values("value") == [None, 1, 3]
    assert readings.order_by("value", nulls_last=True).values("value") == [1, 3, None]
    assert readings.order_by("-start").order_by("-station").limit(2, 1).parts(Value) == [
        ("XX.B", 1),
        ("XX.A", 1),
    ]


def test_summaries(readings):
    readings.put(ROWS)
    assert (readings.min("value"), readings.max("end"), readings.count()) == (1, 3, 3)
    assert readings.distinct("station") == ["XX.A", "XX.B"]
    assert readings.count_by("station") == {"XX.A": 2, "XX.B": 1}
    assert readings.sum_by("station", "pairs") == {"XX.A": 3, "XX.B": 4}
    assert readings.best_columns(["station"], "value", ["start"]) == {"start": [2, 1]}


def test_several_columns_are_read_as_lists_or_as_their_distinct_combinations(readings):
    class Graded(NamedTuple):
        grade: Grade

    assert readings.columns("station", "pairs") == [[], []]
    readings.put(ROWS)
    by_pairs = readings.order_by("pairs")
    assert by_pairs.columns("pairs", "accepted") == [[1, 2, 4], [True, None, None]]
    assert sorted(readings.distinct_parts(Graded)) == [(Grade.GOOD,), (Grade.POOR,)]


def test_many_rows_go_in_and_come_out_by_column(readings):
    blank = {name: [None, None] for name in Reading._fields}
    readings.put_columns(blank | {"station": ["A", "A"], "start": [1, 2], "value": [5.0, 4.0]})
    best = readings.best_columns(["station"], "value", ["start", "value"])
    assert best == {"start": [2], "value": [4.0]}


def test_an_emptied_table_was_still_written(readings):
    assert not readings.was_written()
    readings.put(ROWS)
    readings.delete()
    assert readings.was_written()


def test_changes_touch_only_the_selected_rows(readings):
    readings.put(ROWS)
    readings.where(start=1).add_to("value", 10)
    readings.where(station="XX.B").update(pairs=7)
    readings.where(col("start") > 1).delete()
    assert [(row.value, row.pairs) for row in readings.rows()] == [(13, 1), (None, 7)]
