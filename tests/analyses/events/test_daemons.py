"""The whole way: from SeedLink and an event service, through the daemons, to the API."""

import io

import httpx
import obspy
from obspy.io.quakeml.core import _validate

from noisemon.simulate.network import START_NS
from noisemon.simulate.replay import ReplayServer
from noisemon.simulate.ring import Ring
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.project import Project
from noisemon.times import HOUR, iso
from tests.analyses.events.world import EVENT_ID, HOURS, PLAIN, miss_km
from tests.support import init, running, wait_for


def served_address(project):
    heartbeat = read_heartbeat(project.state, "serve")
    return heartbeat.address if heartbeat else None


def test_an_event_on_the_service_is_relocated_while_the_daemons_run(stacked, service, tmp_path):
    settings = (
        f'events.service="{service.url}"',
        "events.poll_s=1",
        f"seedlink.start={iso(START_NS)}",
    )
    with ReplayServer(Ring.of_files(stacked / "sds"), 0, 0) as feed:
        root = init(
            tmp_path / "live", stacked / "stations.xml", None, *settings, seedlink=feed.port
        )
        project = Project(root)
        with running("run", "-c", root), httpx.Client(trust_env=False, timeout=60) as client:
            wait_for(lambda: (project.stacks().through_ns or 0) >= START_NS + HOURS * HOUR, 300)
            address = wait_for(lambda: served_address(project))
            events = f"{address.rstrip('/')}/api/v1/events"
            assert wait_for(lambda: service.queries)
            assert client.get(events).json() == []

            service.events = {EVENT_ID: (PLAIN, "earthquake")}
            rows = wait_for(lambda: client.get(events, params={"status": "ok"}).json(), 300)
            document = client.get(f"{events}/quakeml", params={"event_id": EVENT_ID}).content

    assert (rows[0]["event_id"], rows[0]["method"]) == (EVENT_ID, "group-time")
    assert miss_km(rows[0]) < 1.5
    assert _validate(io.BytesIO(document))
    original, new, *_ = obspy.read_events(io.BytesIO(document))[0].origins
    assert (original.latitude, new.latitude) == (PLAIN.lat, rows[0]["lat"])
    (path,) = (root / "events" / "relocated").iterdir()
    assert _validate(path)
