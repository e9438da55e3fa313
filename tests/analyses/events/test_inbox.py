import io
import os
import time
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient
from obspy.io.quakeml.core import _validate

from noisemon.analyses.events.inbox import MOST_POSTED_EVENTS, hand_in, take_in_folder
from noisemon.analyses.events.tables import EVENTS, PROBLEMS
from noisemon.errors import InputError
from noisemon.simulate.earthquake import quakeml
from noisemon.times import DAY, MINUTE, SECOND
from noisemon.web.access import project_token
from noisemon.web.app import create_app
from tests.analyses.events.world import EVENT_ID, REPORTED, miss_km, states
from tests.support import noisemon

WITHOUT_ORIGIN = '<event publicID="smi:local/empty"/>'


@pytest.fixture
def inbox(project):
    path = project.root / "events" / "inbox"
    path.mkdir(parents=True)
    return path


def test_the_folder_sets_aside_what_is_malformed(project, inbox):
    good = quakeml(REPORTED.element(EVENT_ID))
    mixed = quakeml(WITHOUT_ORIGIN, REPORTED.element("smi:local/fine"))
    files = {"cut.xml": good[:-50], "good.xml": good, "mixed.xml": mixed, "slow.part": good[:9]}
    for name, content in files.items():
        (inbox / name).write_bytes(content)
        os.utime(inbox / name, ns=(DAY, DAY))

    take_in_folder(project, DAY + SECOND)
    assert {path.name for path in inbox.iterdir()} == {"cut.xml", "slow.part"}
    take_in_folder(project, DAY + MINUTE)
    assert states(project).keys() == {EVENT_ID, "smi:local/fine"}
    assert (inbox.parent / "accepted/good.xml").read_bytes() == good
    assert "not well-formed" in (inbox.parent / "rejected/cut.xml.txt").read_text()
    assert set(project.table(PROBLEMS).values("source")) == {"cut.xml", "mixed.xml"}


def test_an_older_copy_does_not_undo_a_revision(project, inbox):
    for lat, day in ((46.2, 3), (46.1, 2)):
        made = f"<creationInfo><creationTime>2024-03-0{day}T00:00:00Z</creationTime></creationInfo>"
        element = replace(REPORTED, lat=lat).element(EVENT_ID)
        (inbox / "event.xml").write_bytes(quakeml(element.replace("</event>", f"{made}</event>")))
        take_in_folder(project, time.time_ns())
    assert project.table(EVENTS).first().catalogue_lat == 46.2


def test_only_the_readable_events_of_a_request_reach_the_inbox(project, inbox):
    _, problems = hand_in(project, quakeml(WITHOUT_ORIGIN, REPORTED.element(EVENT_ID)))
    assert len(problems) == 1
    (posted,) = inbox.iterdir()
    assert EVENT_ID in posted.read_text()
    assert "smi:local/empty" not in posted.read_text()


@pytest.mark.parametrize(
    ("count", "words"), [(0, "no events"), (1, "no origin"), (MOST_POSTED_EVENTS + 1, "at most")]
)
def test_a_request_with_no_readable_event_or_too_many_is_refused(project, inbox, count, words):
    with pytest.raises(InputError, match=words):
        hand_in(project, quakeml(*[WITHOUT_ORIGIN] * count))
    assert not list(inbox.iterdir())


def test_a_posted_event_reaches_the_api_and_the_page(project):
    client = TestClient(create_app(project))
    body = quakeml(REPORTED.element(EVENT_ID))
    token = {"Authorization": f"Bearer {project_token(project)}"}
    assert client.post("/api/v1/events", content=body).status_code == 401
    assert client.post("/api/v1/events", content=body[:-30], headers=token).status_code == 400
    assert client.get("/api/v1/events/quakeml", params={"event_id": EVENT_ID}).status_code == 404
    reply = client.post("/api/v1/events", content=body, headers=token)
    assert (reply.status_code, reply.json()["accepted"]) == (202, [EVENT_ID])
    assert client.get("/api/v1/events").json() == []

    noisemon("refresh", "-c", project.root, "events")
    assert miss_km(client.get("/api/v1/events").json()[0]) < 1
    assert _validate(io.BytesIO(client.get("/api/v1/events/quakeml").content))
    assert client.get("/events").status_code == 200
