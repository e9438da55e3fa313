import time
from dataclasses import replace

import pytest

from noisemon.analyses.events.service import POLLS, circle_around, poll, poll_if_due
from noisemon.errors import NotEnoughDataError
from noisemon.times import DAY, MINUTE, SECOND
from tests.analyses.events.fdsn_service import Service
from tests.analyses.events.world import REPORTED, states, streaming, with_settings


def following(project, service, **settings):
    return with_settings(project, "events", service=f"{service.url}?minmagnitude=2", **settings)


def several(count):
    quakes = [replace(REPORTED, time_ns=REPORTED.time_ns - k * MINUTE) for k in range(count)]
    return {f"smi:local/{k}": (quake, "earthquake") for k, quake in enumerate(quakes)}


def test_the_circle_of_a_network_across_the_date_line_is_small():
    lat, lon, radius_deg = circle_around({"W": (0, 179), "E": (0, -179)}, reach_km=111.2)
    assert (lat, abs(lon)) == pytest.approx((0, 180))
    assert 2 < radius_deg < 2.03


@pytest.mark.parametrize("count", [0, 6, 7])
def test_every_page_is_read_and_each_event_taken_once(project, service, count):
    project = following(project, service, page_size=3)
    service.events = several(count)
    for _ in range(3):
        poll(project, time.time_ns())
    assert states(project) == dict.fromkeys(service.events, ("waiting", 1))
    assert service.queries[0]["minmagnitude"] == "2"
    assert 1.5 < float(service.queries[0]["maxradius"]) < 2.5


def test_events_are_revised_and_withdrawn_as_the_service_says(project, service):
    project = following(project, service)
    service.events = several(4)
    poll(project, time.time_ns())
    service.events["smi:local/0"] = replace(REPORTED, lat=46.1), "earthquake"
    service.events["smi:local/1"] = service.events["smi:local/1"][0], "not existing"
    service.events["smi:local/2"] = service.events["smi:local/2"][0], "quarry blast"
    dropped = service.events.pop("smi:local/3")
    poll(project, time.time_ns())
    expected = [("waiting", 2), ("withdrawn", 2), ("waiting", 1), ("waiting", 1)]
    assert [state for _, state in sorted(states(project).items())] == expected

    poll(project, time.time_ns())
    assert states(project)["smi:local/3"] == ("withdrawn", 2)
    service.events["smi:local/3"] = dropped
    poll(project, time.time_ns())
    assert states(project)["smi:local/3"] == ("waiting", 3)


def test_another_filter_withdraws_nothing(project, service):
    service.events = several(1)
    poll(following(project, service), time.time_ns())
    service.events = {}
    stricter = with_settings(project, "events", service=f"{service.url}?minmagnitude=6")
    for _ in range(2):
        poll(stricter, time.time_ns())
    assert states(project) == {"smi:local/0": ("waiting", 1)}


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ((503, b"busy"), "503"),
        ((200, b"<html/>"), "not QuakeML"),
        ((200, b"<q:qua"), "well-formed"),
    ],
)
def test_an_outage_withdraws_nothing_and_shows_its_reason(project, service, fault, words):
    project = following(project, service)
    service.events = several(1)
    now_ns = time.time_ns()
    poll_if_due(project, now_ns)
    service.fault = fault
    for seconds in (61, 62, 122, 183):
        with pytest.raises(NotEnoughDataError, match=words):
            poll_if_due(project, now_ns + seconds * SECOND)
    assert len(service.queries) == 4

    service.fault = None
    service.events = several(2)
    poll_if_due(project, now_ns + 5 * MINUTE)
    assert states(project) == dict.fromkeys(service.events, ("waiting", 1))


def test_an_outage_longer_than_the_lookback_loses_nothing(project, service):
    project = following(project, service)
    poll(streaming(project, REPORTED.time_ns - 3 * DAY), time.time_ns())
    service.events = several(1)
    poll(streaming(project, REPORTED.time_ns + 30 * DAY), time.time_ns())
    assert list(states(project)) == ["smi:local/0"]


def test_a_service_that_is_down_or_cannot_page_is_named(project):
    with Service() as service:
        project = following(project, service, page_size=2)
        service.events = several(5)
        service.pages = False
        with pytest.raises(NotEnoughDataError, match="ignores offset"):
            poll_if_due(project, time.time_ns())
    with pytest.raises(NotEnoughDataError, match="cannot be reached"):
        poll_if_due(project, time.time_ns() + 2 * MINUTE)


def test_stored_polls_load_whichever_fields_they_have():
    never_answered = POLLS.from_json('{"address": "ab", "polled": 5, "error": "down"}')
    assert (never_answered.through, never_answered.listed) == (None, {})
    answered = POLLS.from_json('{"through": 9, "listed": {"smi:local/a": ["cd", 7, 1]}}')
    assert answered.listed["smi:local/a"].missed_polls == 1
