import importlib.util
import io
from dataclasses import replace

import numpy as np
import obspy
import pytest
from fastapi.testclient import TestClient
from obspy.io.quakeml.core import _validate

from noisemon.analyses.registry import all_plots
from noisemon.science.location import Point
from noisemon.simulate.earthquake import quakeml
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, parse_time
from noisemon.web.access import project_token
from noisemon.web.app import create_app
from tests.analyses.events.world import EVENT_ID, NETWORK, QUAKE, REPORTED, TRUTH, miss_km
from tests.support import backfilled, noisemon, show


def relocate(root, *elements, status=0):
    (root / "given.xml").write_bytes(quakeml(*elements))
    return noisemon("relocate", "-c", root, root / "given.xml", status=status)


def test_every_method_finds_the_event_after_a_backfill(stacked, root):
    noisemon("relocate", "-c", root, stacked / "events.xml", "--out", root / "new.xml")
    rows = show(root, "events")
    assert [row["method"] for row in rows] == ["group-time", "egf-array", "double-difference"]
    located = rows if importlib.util.find_spec("disba") else rows[:2]
    for row in located:
        assert (row["status"], row["reason"], row["reference_station"]) == ("ok", None, "XX.N0")
        assert miss_km(row) < min(2 if row["method"] == "egf-array" else 1, row["major_km"])
        assert abs(parse_time(row["time"]) - QUAKE.time_ns) < 1e9
        assert row["shift_km"] == pytest.approx(
            TRUTH.km_to(Point(REPORTED.lat, REPORTED.lon)), abs=1
        )

    residuals = show(root, "event_residuals", "--where", "method=group-time")
    assert {row["wave"] for row in residuals} == {"rayleigh", "love"}
    assert np.median([abs(row["event_km_s"] - row["noise_km_s"]) for row in residuals]) < 0.05

    noisemon("relocate", "-c", root, root / "new.xml")
    noisemon("export", "events", "-c", root, "--out", root / "again.xml")
    for name in ("new.xml", "again.xml"):
        assert _validate(root / name)
        (event,) = obspy.read_events(root / name)
        assert event.preferred_origin().latitude == REPORTED.lat
        for origin, row in zip(event.origins[1:], located, strict=True):
            assert origin.latitude == pytest.approx(row["lat"])
            major_m = origin.origin_uncertainty.max_horizontal_uncertainty
            assert major_m == pytest.approx(1000 * row["major_km"])
    assert {row["revision"] for row in show(root, "events")} == {1}


def test_events_that_cannot_be_relocated_say_why(root):
    corner = NETWORK.sites[-1]
    events = {
        "too-deep": replace(REPORTED, depth_km=80),
        "no-reference": replace(REPORTED, lat=50),
        "poor-coverage": replace(REPORTED, lat=corner.lat + 0.3, lon=corner.lon - 0.1),
        "no-data": replace(REPORTED, time_ns=QUAKE.time_ns - 30 * DAY),
        "no-data/quiet": replace(REPORTED, time_ns=QUAKE.time_ns - 5 * HOUR),
        "waiting": replace(REPORTED, time_ns=QUAKE.time_ns + DAY),
    }
    relocate(root, *(each.element(f"smi:local/{name}") for name, each in events.items()))
    rows = show(root, "events")
    assert len(rows) == 3 * len(events)
    for row in rows:
        assert row["status"] == row["event_id"].split("/")[1]
        assert row["reason"]
        assert row["lat"] is row["time"] is row["major_km"] is None
    noisemon("export", "events", "-c", root, "--out", root / "none.xml", status=1)


def test_stacks_without_a_surface_wave_are_unconverged(tmp_path):
    network = replace(NETWORK, horizontals=False, local_noise=300)
    network.write(tmp_path, network.motion(2), QUAKE.time_ns - HOUR)
    root = backfilled(tmp_path, analysis=False)
    relocate(root, REPORTED.element(EVENT_ID))
    assert {row["status"] for row in show(root, "events")} == {"unconverged"}


def test_bad_input_is_named_and_the_rest_goes_on(root):
    broken = REPORTED.element("smi:local/broken").replace("46.05", "north")
    outcome = relocate(root, broken, REPORTED.element(EVENT_ID), status=2)
    assert "smi:local/broken" in outcome.err
    assert show(root, "events")[0]["status"] == "ok"
    assert "absent.xml" in noisemon("relocate", "-c", root, root / "absent.xml", status=2).err
    assert "give QuakeML" in noisemon("relocate", "-c", root, status=2).err


@pytest.mark.parametrize("event_id", ["../../../outside", "/tmp/x y<z>"])
def test_an_id_steers_no_path_and_the_quakeml_stays_valid(root, event_id):
    relocate(root, replace(REPORTED, fault_deg=None).element(event_id))
    (written,) = (path for path in root.parent.rglob("*.xml") if path.name != "given.xml")
    assert written.parent == root / "events" / "relocated"
    assert _validate(written)
    assert show(root, "events")[0]["event_id"] == event_id


def test_stations_are_located_as_virtual_events_and_check_reports_it(root):
    noisemon("refresh", "-c", root, "location_test")
    rows = show(root, "location_test")
    assert [row["station"] for row in rows] == ["XX.N0", "XX.N1", "XX.N2"]
    assert all(row["inside"] and 0 < row["error_km"] < 1.5 for row in rows)
    report = noisemon("check", "-c", root).out
    assert "relocation is possible within 40 km of" in report
    assert "(XX.N0, XX.N1, XX.N2" in report
    assert "3 stations as virtual events" in report


def test_a_posted_event_reaches_the_api_and_the_page(root):
    project = Project(root)
    client, body = TestClient(create_app(project)), quakeml(REPORTED.element(EVENT_ID))
    token = {"Authorization": f"Bearer {project_token(project)}"}
    assert client.post("/api/v1/events", content=body).status_code == 401
    assert client.post("/api/v1/events", content=body[:-30], headers=token).status_code == 400
    assert client.get("/api/v1/events/quakeml", params={"event_id": EVENT_ID}).status_code == 404
    reply = client.post("/api/v1/events", content=body, headers=token)
    assert (reply.status_code, reply.json()["accepted"]) == (202, [EVENT_ID])
    assert client.get("/api/v1/events").json() == []

    noisemon("refresh", "-c", root, "events", "location_test")
    assert miss_km(client.get("/api/v1/events").json()[0]) < 1
    assert _validate(io.BytesIO(client.get("/api/v1/events/quakeml").content))
    assert client.get("/events").status_code == 200
    kinds = [plot for name, plot in all_plots().items() if name.startswith(("event-", "location-"))]
    assert len(kinds) == 5
    assert all(figure.layers for plot in kinds for figure in plot.figures(project, {}))
