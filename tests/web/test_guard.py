import re
import stat

import pytest

from noisemon.analyses.registry import find_job, public_tables
from noisemon.errors import InputError
from noisemon.schedule.record import record_run
from noisemon.store.project import Project
from noisemon.web.pages import all_pages
from noisemon.web.rate_limit import RateLimit
from tests.support import noisemon
from tests.web.serving import bearer, client, raise_alert

ELSEWHERE, TOKEN = "web.host=192.0.2.1", "web.token=correct-horse"
SILENCE = {"url": "/api/v1/silences", "json": {"duration_s": 60}}


def test_every_change_needs_the_bearer_token(blank):
    web, token = client(blank), noisemon("token", "-c", blank).out.strip()
    paths = web.get("/openapi.json").json()["paths"]
    changes = [(verb, path) for path in paths for verb in paths[path] if verb != "get"]
    assert len(changes) >= 3
    wrong = {"Authorization": "Bearer wröng".encode()}
    for verb, path in changes:
        for offered in ({}, {"headers": wrong}, {"auth": ("", token)}):
            assert web.request(verb, re.sub("{.*?}", "1", path), **offered).status_code == 401
    assert web.post(**SILENCE, headers={"Authorization": f"Bearer {token}"}).status_code == 201
    assert stat.S_IMODE((blank / "state" / "token").stat().st_mode) == 0o600


@pytest.mark.parametrize("host", ["0.0.0.0", "::", '""', "192.0.2.1", "seismo.example.org"])
def test_other_addresses_need_a_token_or_an_opt_out(blank, host):
    with pytest.raises(InputError, match=r"web\.token.*web\.public"):
        client(blank, f"web.host={host}")


def test_beyond_loopback_reading_needs_the_token_too(blank):
    web = client(blank, ELSEWHERE, TOKEN)
    for path in ("/", "/metrics", "/api/v1/stations", "/parts/overview/0", "/openapi.json"):
        assert web.get(path).status_code == 401
        assert web.get(path, auth=("any", "wrong")).status_code == 401
        assert web.get(path, headers={"Authorization": "Basic !"}).status_code == 401
        assert web.get(path, auth=("any", "correct-horse")).is_success
        assert web.get(path, headers={"Authorization": "Bearer correct-horse"}).is_success
    assert web.get("/healthz").is_success and web.get("/readyz").is_success


def test_the_opt_out_opens_only_reading(blank):
    web = client(blank, ELSEWHERE, "web.public=true")
    assert web.get("/api/v1/stations").is_success
    assert web.post(**SILENCE).status_code == 401


def test_the_token_can_be_in_a_file(blank):
    (blank / "secret").write_text("from-a-file\r\n", "utf-8-sig")
    web = client(blank, ELSEWHERE, "web.token_file=secret")
    assert web.post(**SILENCE, headers={"Authorization": "Bearer from-a-file"}).is_success
    (blank / "secret").write_text("\n")
    with pytest.raises(InputError, match="is empty"):
        client(blank, "web.token_file=secret")


def test_large_requests_are_refused_with_or_without_a_length(blank):
    web, headers = client(blank, "web.max_request_bytes=1000"), bearer(blank)
    for content in (b" " * 1001, iter([b" " * 600, b" " * 600])):
        reply = web.post("/api/v1/silences", content=content, headers=headers)
        assert reply.status_code == 413 and "web.max_request_bytes" in reply.text
    assert web.get("/api/v1/stations?station=" + "X" * 9000).status_code == 414


def test_too_many_requests_are_told_when_to_return(blank):
    web = client(blank, "web.requests_per_s=0.001")
    assert web.get("/api/v1").is_success
    refused = web.get("/api/v1")
    assert refused.status_code == 429 and int(refused.headers["Retry-After"]) > 0
    assert web.get("/healthz").is_success


def test_the_rate_limit_bursts_refills_and_keeps_clients_apart():
    now = 0.0
    limit = RateLimit(2, lambda: now)
    assert [limit.wait_s("a") for _ in range(21)] == [0] * 20 + [0.5]
    assert limit.wait_s("b") == 0
    now = 1.0
    assert [limit.wait_s("a") for _ in range(3)] == [0, 0, 0.5]


def test_secrets_stay_out_even_where_an_error_quotes_them(folder):
    quoted = "correct-horse at https://me:hunter22@example.org/query?token=swordfish failed"
    record_run(Project(folder), find_job("clock"), 0, 0, "failed", quoted)
    raise_alert(folder, quoted, evidence={"error": quoted})
    web = client(folder, TOKEN)
    paths = ["/", "/metrics", "/openapi.json", *(f"/api/v1/{name}" for name in public_tables())]
    for name in ("overview", "alerts", "alert", "system"):
        paths += [f"/parts/{name}/{k}" for k in range(len(all_pages()[name].panels))]
    served = "".join(web.get(path).text for path in paths)
    assert "*** at https://***@example.org/query?token=*** failed" in served
    assert not re.search("correct-horse|hunter22|swordfish", served)
