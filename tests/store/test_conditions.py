import sqlite3

import numpy as np
import pytest

from noisemon.settings import Settings
from noisemon.store.conditions import col
from noisemon.store.project import Project
from tests.store.sample_table import READINGS, Reading


@pytest.fixture(scope="module")
def readings(tmp_path_factory):
    readings = Project(tmp_path_factory.mktemp("conditions"), Settings()).table(READINGS)
    readings.put(
        [Reading("XX.A", 1, 2, 1.0), Reading("XX.B", 2, 2, 2.0), Reading("YY.C", 3, None, None)]
    )
    return readings


@pytest.mark.parametrize(
    ("condition", "starts"),
    [
        (col("value") < 2, [1]),
        (col("value") <= 2, [1, 2]),
        (col("start") > np.int64(2), [3]),
        (col("start").between(2, 3), [2, 3]),
        (col("end") > col("start"), [1]),
        (col("value").equals(None), [3]),
        (col("value").differs_from(1), [2, 3]),
        (col("value").is_known(), [1, 2]),
        (col("start").among(np.arange(3, 100_000)), [3]),
        (col("start").among([]), []),
        (col("station").starts_with("XX."), [1, 2]),
        (col("station").ends_with("B"), [2]),
        (col("station").contains("Y."), [3]),
        (col("station").unindexed().equals("XX.B"), [2]),
        ((col("start") < 2) | (col("start") > 2), [1, 3]),
        (~((col("start") >= 2) & (col("value") > 0)), [1]),
    ],
)
def test_a_condition_picks_its_rows(readings, condition, starts):
    assert readings.where(condition).order_by("start").values("start") == starts


def test_a_misspelt_column_is_an_error_and_not_an_empty_result(readings):
    with pytest.raises(sqlite3.OperationalError, match="no such column: staton"):
        readings.where(staton="XX.A").rows()
