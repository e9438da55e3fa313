import re
import stat

import pytest

from noisemon.errors import InputError
from tests.support import noisemon
from tests.web.serving import client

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
