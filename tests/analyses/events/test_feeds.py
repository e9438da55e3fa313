import os
import time
from dataclasses import replace

import pytest

from noisemon.analyses.events.inbox import take_in_folder
from noisemon.analyses.events.service import poll, poll_if_due
from noisemon.errors import NotEnoughDataError
from noisemon.settings.events import EventSettings
from noisemon.simulate.earthquake import quakeml
from noisemon.store.project import Project
from noisemon.store.streams import DataClock
from noisemon.times import DAY, MINUTE, SECOND
from tests.analyses.events.world import EVENT_ID, REPORTED, Service
from tests.support import noisemon, show


def following(root, service, **settings):
    events = EventSettings(service=f"{service.url}?minmagnitude=2", **settings)
    return Project(root, Project(root).settings.model_copy(update={"events": events}))


def states(root):
    return {row["event_id"]: (row["status"], row["revision"]) for row in show(root, "events")}


def several(count):
    quakes = (replace(REPORTED, time_ns=REPORTED.time_ns - k * MINUTE) for k in range(count))
    return {f"smi:local/{k}": (quake, "earthquake") for k, quake in enumerate(quakes)}


@pytest.mark.parametrize("count", [0, 6, 7])
def test_every_page_is_read_and_each_event_taken_once(root, service, count):
    project, service.events = following(root, service, page_size=3), several(count)
    for _ in range(3):
        poll(project, time.time_ns())
    assert states(root) == dict.fromkeys(service.events, ("waiting", 1))
    assert service.queries[0]["minmagnitude"] == "2"
    assert 1.5 < float(service.queries[0]["maxradius"]) < 2.5


def test_revised_and_withdrawn_events(root, service):
    project, service.events = following(root, service), several(4)
    poll(project, time.time_ns())
    service.events["smi:local/0"] = replace(REPORTED, lat=46.1), "earthquake"
    service.events["smi:local/1"] = service.events["smi:local/1"][0], "not existing"
    service.events["smi:local/2"] = service.events["smi:local/2"][0], "quarry blast"
    dropped = service.events.pop("smi:local/3")
    poll(project, time.time_ns())
    expected = [("waiting", 2), ("withdrawn", 2), ("waiting", 1), ("waiting", 1)]
    assert [state for _, state in sorted(states(root).items())] == expected
    poll(project, time.time_ns())
    assert states(root)["smi:local/3"] == ("withdrawn", 2)
    service.events["smi:local/3"] = dropped
    poll(project, time.time_ns())
    assert states(root)["smi:local/3"] == ("waiting", 3)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ((503, b"busy"), "503"),
        ((200, b"<html/>"), "not QuakeML"),
        ((200, b"<q:qua"), "well-formed"),
    ],
)
def test_an_outage_withdraws_nothing_and_shows_its_reason(root, service, fault, words):
    project, service.events = following(root, service), several(1)
    poll_if_due(project, now_ns := time.time_ns())
    service.fault = fault
    for seconds in (61, 62, 122, 183):
        with pytest.raises(NotEnoughDataError, match=words):
            poll_if_due(project, now_ns + seconds * SECOND)
    assert len(service.queries) == 4
    service.fault, service.events = None, several(2)
    poll_if_due(project, now_ns + 5 * MINUTE)
    assert states(root) == dict.fromkeys(service.events, ("waiting", 1))


def test_an_outage_longer_than_the_lookback_loses_nothing(root, service):
    project = following(root, service)
    seedlink = project.settings.seedlink.model_copy(update={"servers": ["127.0.0.1:1"]})
    project.settings = project.settings.model_copy(update={"seedlink": seedlink})
    for days, service.events in ((-3, {}), (30, several(1))):
        project.streams.set_clock(DataClock(*[REPORTED.time_ns + days * DAY] * 2))
        poll(project, time.time_ns())
    assert list(states(root)) == ["smi:local/0"]


def test_a_service_that_is_down_or_cannot_page(root):
    with Service() as service:
        project, service.events = following(root, service, page_size=2), several(5)
        service.pages = False
        with pytest.raises(NotEnoughDataError, match="ignores offset"):
            poll_if_due(project, time.time_ns())
    with pytest.raises(NotEnoughDataError, match="cannot be reached"):
        poll_if_due(project, time.time_ns() + 2 * MINUTE)


def test_past_events_come_from_the_service(root, service):
    service.events = {EVENT_ID: (replace(REPORTED, fault_deg=None), "earthquake")}
    text = (root / "noisemon.toml").read_text()
    (root / "noisemon.toml").write_text(
        text.replace("[events]", f'[events]\nservice = "{service.url}"')
    )
    noisemon("relocate", "-c", root, "--start", "2024-03-01", "--end", "2024-03-02")
    assert show(root, "events")[0]["status"] == "ok"
    assert "lists 0 events" in noisemon("check", "-c", root).out


def test_the_folder_sets_aside_what_is_malformed(root):
    inbox, good = root / "events" / "inbox", quakeml(REPORTED.element(EVENT_ID))
    inbox.mkdir(parents=True)
    mixed = quakeml('<event publicID="smi:local/empty"/>', REPORTED.element("smi:local/fine"))
    files = {"cut.xml": good[:-50], "good.xml": good, "mixed.xml": mixed, "slow.part": good[:9]}
    for name, content in files.items():
        (inbox / name).write_bytes(content)
        os.utime(inbox / name, ns=(DAY, DAY))
    take_in_folder(Project(root), DAY + SECOND)
    assert {path.name for path in inbox.iterdir()} == {"cut.xml", "slow.part"}
    take_in_folder(Project(root), DAY + MINUTE)
    assert states(root).keys() == {EVENT_ID, "smi:local/fine"}
    assert (root / "events/accepted/good.xml").read_bytes() == good
    assert "not well-formed" in (root / "events/rejected/cut.xml.txt").read_text()
    assert {row["source"] for row in show(root, "event_problems")} == {"cut.xml", "mixed.xml"}


def test_an_older_copy_does_not_undo_a_revision(root):
    (inbox := root / "events" / "inbox").mkdir(parents=True)
    for lat, day in ((46.2, 3), (46.1, 2)):
        made = f"<creationInfo><creationTime>2024-03-0{day}T00:00:00Z</creationTime></creationInfo>"
        element = (
            replace(REPORTED, lat=lat).element(EVENT_ID).replace("</event>", f"{made}</event>")
        )
        (inbox / "event.xml").write_bytes(quakeml(element))
        take_in_folder(Project(root), time.time_ns())
    assert show(root, "events")[0]["catalogue_lat"] == 46.2
