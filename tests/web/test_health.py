import sqlite3

from tests.web.serving import client


def test_readiness_follows_the_store_and_health_does_not(folder):
    assert client(folder).get("/readyz").status_code == 200
    with sqlite3.connect(folder / "state" / "results.db") as db:
        db.execute("drop table state")
    assert client(folder).get("/readyz").status_code == 503
    assert client(folder).get("/api/v1/stations").status_code == 503
    assert client(folder).get("/healthz").status_code == 200
