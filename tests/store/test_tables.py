from typing import NamedTuple

from noisemon.settings import Settings
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from tests.store.sample_table import READINGS, Reading


class EarlierReading(NamedTuple):
    station: str
    start: Time


def test_blobs_are_not_shown():
    assert set(READINGS.columns) - set(READINGS.shown) == {"raw"}


def test_rows_stored_before_a_column_was_added_are_read_and_kept(tmp_path):
    project = Project(tmp_path, Settings())
    earlier = Table("readings", "", EarlierReading, key=("station", "start"))
    project.table(earlier).put([EarlierReading("XX.A", 1)])
    readings = project.table(READINGS)
    assert readings.first().value is None
    readings.put([Reading("XX.B", 2, value=5.0)])
    assert readings.values("value") == [None, 5.0]


def test_the_declared_indexes_are_made(tmp_path):
    project = Project(tmp_path, Settings())
    table = Table(
        "t", "", Reading, key=("station",), span=("start", "end"), indexes={"by_value": ("value",)}
    )
    project.table(table).ensure()
    indexes = {index.name: index.columns for index in project.results.db["t"].indexes}
    assert (indexes["t_by_time"], indexes["by_value"]) == (["end"], ["value"])
