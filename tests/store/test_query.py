import pytest

from noisemon.errors import InputError
from noisemon.settings import Settings
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable, Query, select
from noisemon.times import DAY
from tests.store.sample_table import READINGS, Place, Reading

ROWS = [
    Reading("XX.B", 0, DAY, 2.0, accepted=True, place=Place(1, 2), raw=b"x"),
    Reading("XX.A", DAY, 2 * DAY, None, accepted=False),
    Reading("XX.A", 2 * DAY, None, 1.0),
]
COMPUTED = ComputedTable(
    "computed", "", Reading, key=READINGS.key, span=READINGS.span, compute=lambda _: ROWS
)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("query"), Settings())
    project.table(READINGS).put(ROWS)
    return project


def test_users_see_iso_times_plain_objects_and_no_blobs(project):
    (row,) = select(project, READINGS, Query(station="xx.b"))
    assert (row["start"], row["place"]) == ("1970-01-01T00:00:00Z", {"lat": 1, "lon": 2})
    assert list(row) == READINGS.shown


@pytest.mark.parametrize("table", [READINGS, COMPUTED], ids=["stored", "computed"])
@pytest.mark.parametrize(
    ("query", "values"),
    [
        (Query(), [None, 1, 2]),
        (Query(order="value"), [1, 2, None]),
        (Query(order="-value", limit=1, offset=1), [1]),
        (Query(start_ns=DAY), [None, 1]),
        (Query(end_ns=DAY), [2]),
        (Query(equal={"accepted": "yes"}), [2]),
        (Query(equal={"value": "1"}), [1]),
        (Query(equal={"end": "null"}), [1]),
        (Query(equal={"start": "1970-01-02"}), [None]),
    ],
)
def test_filters(project, table, query, values):
    assert [row["value"] for row in select(project, table, query)] == values


@pytest.mark.parametrize("query", [Query(order="raw"), Query(equal={"colour": "red"})])
def test_a_column_that_is_not_shown_is_refused_by_name(project, query):
    with pytest.raises(InputError, match="readings has no column"):
        select(project, READINGS, query)
