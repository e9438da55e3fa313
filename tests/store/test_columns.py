import numpy as np

from noisemon.store.columns import Kind, columns_of
from tests.store.sample_table import Grade, Place, Reading

COLUMNS = columns_of(Reading)


def test_the_annotations_give_the_kinds():
    assert [column.kind for column in COLUMNS.values()] == [
        Kind.TEXT,
        Kind.TIME,
        Kind.TIME,
        Kind.REAL,
        Kind.INTEGER,
        Kind.BOOLEAN,
        Kind.TEXT,
        Kind.JSON,
        Kind.JSON,
        Kind.BLOB,
    ]


def test_numbers_of_numpy_are_stored_as_plain_ones():
    assert type(COLUMNS["pairs"].to_stored(np.int64(3))) is int
    assert type(COLUMNS["value"].to_stored(np.float32(0.5))) is float


def test_what_is_not_finite_is_unknown_in_columns_and_in_json():
    assert COLUMNS["value"].to_stored(np.nan) is None
    assert COLUMNS["value"].from_stored(np.inf) is None
    assert COLUMNS["periods_s"].to_stored(np.array([1, np.nan, np.inf])) == "[1.0, null, null]"


def test_enums_and_dataclasses_come_back_as_themselves():
    for name, value in (("grade", Grade.POOR), ("place", Place(46.0, 8.0))):
        restored = COLUMNS[name].from_stored(COLUMNS[name].to_stored(value))
        assert (restored, type(restored)) == (value, type(value))
