import pytest

from tests.web.serving import bearer, client, raise_alert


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
