from urllib.parse import parse_qsl, urlsplit

import pytest

from noisemon.formats.fdsn_events import ServiceError, fetch_events, service_name
from noisemon.simulate.earthquake import quakeml
from noisemon.times import DAY
from tests.formats.support import ELEMENT, QUAKE, web_service

IDS = [f"smi:local/{k}" for k in range(5)]


def query_of(path):
    return dict(parse_qsl(urlsplit(path).query))


def pages_of_two(path):
    first = int(query_of(path).get("offset", 1)) - 1
    return 200, quakeml(*map(QUAKE.element, IDS[first : first + 2]))


def test_every_page_is_fetched():
    with web_service(pages_of_two) as (url, paths):
        entries = fetch_events(url, 0, DAY, page_size=2)
    assert [entry.event_id for entry in entries] == IDS
    assert urlsplit(paths[0]).path == "/fdsnws/event/1/query"
    assert query_of(paths[0])["endtime"] == "1970-01-02T00:00:00"


@pytest.mark.parametrize(("own_query", "radius"), [("?minmag=2", "3.000"), ("?minlat=40", None)])
def test_a_region_in_the_url_replaces_the_circle(own_query, radius):
    with web_service(lambda _: (204, b"")) as (url, paths):
        assert fetch_events(url + own_query, 0, DAY, (46, 8, 3)) == []
    assert query_of(paths[0]).get("maxradius") == radius


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (503, b"", "answered 503"),
        (200, b"<html/>", "not QuakeML"),
        (200, quakeml(ELEMENT), "ignores offset"),
    ],
    ids=["down", "not QuakeML", "the same page again"],
)
def test_a_failing_service_is_named_with_the_cause(status, body, words):
    with (
        web_service(lambda _: (status, body)) as (url, _),
        pytest.raises(ServiceError, match=words),
    ):
        fetch_events(url, 0, DAY, page_size=1)


def test_a_services_name_holds_no_secret():
    assert service_name("http://me:word@127.0.0.1/a?token=b") == "the event service at 127.0.0.1"
