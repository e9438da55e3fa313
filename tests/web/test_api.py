import csv
import io
import sqlite3

import numpy as np
import obspy
import pytest

from noisemon.analyses.registry import public_tables
from noisemon.web.api import correlations
from tests.support import noisemon, show
from tests.web.serving import bearer, client, raise_alert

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


def test_a_stack_is_the_exported_one(folder, tmp_path):
    noisemon("export", "stacks", "-c", folder, "--out", tmp_path / "sac")
    (trace,) = obspy.read(tmp_path / "sac" / "XX.S01_XX.S02.ZZ.sac")
    found = client(folder).get(PAIR).json()
    np.testing.assert_allclose(found["values"], trace.data, rtol=1e-6)
    np.testing.assert_allclose(found["lag_s"], trace.times() + trace.stats.sac.b)
    assert client(folder).get("/api/v1/correlations/xx.s02/xx.s01").json() == found


def test_slots_come_in_pages_and_add_up_to_the_stack(folder, monkeypatch):
    monkeypatch.setattr(correlations, "MAX_SAMPLES", 3010)
    web, pair, start, pieces = client(folder), "/api/v1/correlations/XX.S01/XX.S03", "", []
    while start is not None:
        page = web.get(f"{pair}/series", params={"start": start}).json()
        assert len(page["pieces"]) <= 10
        start, pieces = page["next_start"], pieces + page["pieces"]
    mean = np.average([p["values"] for p in pieces], 0, [p["stacked_s"] for p in pieces])
    np.testing.assert_allclose(web.get(pair).json()["values"], mean, atol=1e-5 * abs(mean).max())


def test_acknowledge_silence_and_end_the_silence(folder):
    web, token = client(folder), bearer(folder)
    raise_alert(folder, "odd")

    def alert():
        return web.get("/api/v1/alerts?message=odd").json()[0]

    address = f"/api/v1/alerts/{alert()['id']}/acknowledge"
    assert web.post(address, json={"by": "duty", "comment": "seen"}, headers=token).is_success
    assert (alert()["acknowledged_by"], alert()["comment"]) == ("duty", "seen")
    made = web.post("/api/v1/silences", json={"station": "xx.*", "duration_s": 600}, headers=token)
    assert alert()["silenced"]
    assert web.delete(f"/api/v1/silences/{made.json()['id']}", headers=token).status_code == 204
    assert not alert()["silenced"]
    assert web.post("/api/v1/alerts/999/acknowledge", headers=token).status_code == 404
    assert web.delete("/api/v1/silences/999", headers=token).status_code == 404


@pytest.mark.parametrize(
    "body",
    [
        b"{}",
        b"not json",
        b'{"duration_s": NaN}',
        b'{"end": "2001-01-01"}',
        b'{"duration_s": 1, "comment": "\\ud800"}',
        b'{"duration_s": 1, "stations": "XX.A"}',
        b"[" * 100_000,
    ],
    ids=lambda body: body[:30].decode(),
)
def test_a_bad_silence_is_refused(folder, body):
    web, headers = client(folder), bearer(folder) | {"Content-Type": "application/json"}
    assert web.post("/api/v1/silences", content=body, headers=headers).status_code in (400, 422)
    assert web.get("/api/v1/silences").json() == []


def test_readiness_follows_the_store_and_health_does_not(folder):
    assert client(folder).get("/readyz").status_code == 200
    with sqlite3.connect(folder / "state" / "results.db") as db:
        db.execute("drop table state")
    assert client(folder).get("/readyz").status_code == 503
    assert client(folder).get("/api/v1/stations").status_code == 503
    assert client(folder).get("/healthz").status_code == 200
