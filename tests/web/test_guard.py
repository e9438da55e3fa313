from tests.web.serving import bearer, client

ELSEWHERE, TOKEN = "web.host=192.0.2.1", "web.token=correct-horse"
SILENCE = {"url": "/api/v1/silences", "json": {"duration_s": 60}}


def test_beyond_loopback_reading_needs_the_token_too(blank):
    web = client(blank, ELSEWHERE, TOKEN)
    for path in ("/", "/metrics", "/api/v1/stations", "/parts/overview/0", "/openapi.json"):
        assert web.get(path).status_code == 401
        assert web.get(path, auth=("any", "wrong")).status_code == 401
        assert web.get(path, headers={"Authorization": "Basic !"}).status_code == 401
        assert web.get(path, auth=("any", "correct-horse")).is_success
        assert web.get(path, headers={"Authorization": "Bearer correct-horse"}).is_success
    assert web.get("/healthz").is_success and web.get("/readyz").is_success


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
