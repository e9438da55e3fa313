import csv
import io

import pytest

from noisemon.analyses.registry import public_tables
from tests.support import show
from tests.web.serving import bearer, client

PAIR = "/api/v1/correlations/XX.S01/XX.S02"


def test_every_table_is_served_as_show_prints_it(folder):
    web, spec = client(folder), client(folder).get("/openapi.json").json()
    assert [row["table"] for row in web.get("/api/v1").json()] == list(public_tables())
    for name, table in public_tables().items():
        rows = web.get(f"/api/v1/{name}").json()
        assert name == "disk" or rows == show(folder, name)
        reply = spec["paths"][f"/api/v1/{name}"]["get"]["responses"]["200"]
        described = reply["content"]["application/json"]["schema"]["items"]["properties"]
        assert list(described) == table.shown
    assert len(web.get("/api/v1/pairs").json()) == 10


def test_filters_and_order(folder):
    query = "station=xx.s02&stack_s=10800&start=2024-03-02T03:00:00Z&order=-end"
    rows = client(folder).get(f"/api/v1/clock?{query}").json()
    assert {(row["station"], row["stack_s"]) for row in rows} == {("XX.S02", 10800)}
    ends = [row["end"] for row in rows]
    assert ends == sorted(ends, reverse=True) and ends[-1] > "2024-03-02T03:00:00Z"
    assert rows[0]["error_s"] == pytest.approx(3, abs=0.2)


def test_links_page_through_every_row_once(folder):
    web, address, rows = client(folder, "web.max_rows=4"), "/api/v1/pairs?component=ZZ", []
    while address:
        reply = web.get(address)
        assert len(reply.json()) <= 4
        rows, address = rows + reply.json(), reply.links.get("next", {}).get("url")
    assert rows == show(folder, "pairs")


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("/api/v1/nothing", 404, "there is no table"),
        ("/api/v1/alert_log", 404, "there is no table"),
        ("/api/v1/pairs?colour=red", 400, "no column 'colour'"),
        ("/api/v1/pairs?order=snr;drop table pairs", 400, "no column"),
        ("/api/v1/clock?start=yesterday", 400, "ISO 8601"),
        ("/api/v1/pairs?limit=0", 422, "limit"),
        ("/api/v1/pairs?limit=100001", 400, "web.max_rows"),
        (f"/api/v1/pairs?offset={10**30}", 422, "offset"),
        ("/api/v1/pairs?profile=other", 400, "no profile"),
        ("/api/v1/correlations/XX.S01/XX.NONE", 404, "not a pair"),
        (f"{PAIR}?component=TT", 400, "not among ZZ"),
        (f"{PAIR}?start=2030-01-01", 404, "no data"),
        (f"{PAIR}?start=2024-01-01&reference=true", 400, "only one"),
    ],
)
def test_refusals_name_their_cause(simulated, address, status, cause):
    reply = client(simulated / "project").get(address)
    assert (reply.status_code, cause in reply.json()["detail"]) == (status, True)


def test_text_stays_text_in_sql_and_csv(folder):
    web, comment = client(folder), "'); drop table silences; --"
    silence = {"duration_s": 60, "by": "=1+1", "comment": comment}
    assert web.post("/api/v1/silences", json=silence, headers=bearer(folder)).status_code == 201
    assert web.get("/api/v1/stations", params={"station": "' or 1 --"}).json() == []
    text = web.get("/api/v1/silences", params={"comment": comment, "format": "csv"}).text
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["by"], row["comment"]) == ("'=1+1", comment)
