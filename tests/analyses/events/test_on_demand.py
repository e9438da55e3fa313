"""`noisemon relocate`, through the command line."""

import importlib.util
from dataclasses import replace

import obspy
import pytest
from obspy.io.quakeml.core import _validate

from noisemon.analyses.events.on_demand import find_events
from noisemon.science.geodesy import Point
from noisemon.settings.events import METHODS
from noisemon.simulate.earthquake import quakeml
from noisemon.times import DAY, HOUR, SECOND, parse_time
from tests.analyses.events.world import (
    EVENT_ID,
    NETWORK,
    PLAIN,
    QUAKE,
    REPORTED,
    TRUTH,
    VERTICAL,
    miss_km,
    states,
)
from tests.support import backfilled, noisemon, show

SOLVED_METHODS = 3 if importlib.util.find_spec("disba") else 2


def relocate(root, *elements, status=0):
    (root / "given.xml").write_bytes(quakeml(*elements))
    return noisemon("relocate", "-c", root, root / "given.xml", status=status)


def test_every_method_finds_the_event_after_a_backfill(relocated):
    rows = show(relocated.root, "events")
    assert [row["method"] for row in rows] == ["group-time", "egf-array", "double-difference"]
    catalogue_error_km = TRUTH.km_to(Point(REPORTED.lat, REPORTED.lon))
    for row in rows[:SOLVED_METHODS]:
        assert (row["status"], row["reason"], row["reference_station"]) == ("ok", None, "XX.N0")
        assert miss_km(row) < min(2 if row["method"] == "egf-array" else 1, row["major_km"])
        assert abs(parse_time(row["time"]) - QUAKE.time_ns) < SECOND
        assert row["shift_km"] == pytest.approx(catalogue_error_km, abs=1)


def test_its_own_quakeml_is_valid_and_can_be_handed_in_again(relocated_copy):
    root = relocated_copy.root
    located = show(root, "events")[:SOLVED_METHODS]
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


def test_events_that_cannot_be_relocated_say_why(project):
    root = project.root
    settings = root / "noisemon.toml"
    settings.write_text(settings.read_text().replace('["group-time"]', str(list(METHODS))))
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
    network = replace(VERTICAL, local_noise=300)
    network.write(tmp_path, network.motion(2), QUAKE.time_ns - HOUR)
    root = backfilled(tmp_path, analysis=False)
    relocate(root, REPORTED.element(EVENT_ID))
    assert {row["status"] for row in show(root, "events")} == {"unconverged"}


def test_bad_input_is_named_and_the_rest_goes_on(project):
    root = project.root
    broken = REPORTED.element("smi:local/broken").replace("46.05", "north")
    outcome = relocate(root, broken, REPORTED.element(EVENT_ID), status=2)
    assert "smi:local/broken" in outcome.err
    assert states(project) == {EVENT_ID: ("ok", 1)}
    assert "absent.xml" in noisemon("relocate", "-c", root, root / "absent.xml", status=2).err
    assert "give QuakeML" in noisemon("relocate", "-c", root, status=2).err


def test_past_events_come_from_the_service(project, service):
    service.events = {EVENT_ID: (PLAIN, "earthquake")}
    settings = project.root / "noisemon.toml"
    text = settings.read_text()
    settings.write_text(text.replace("[events]", f'[events]\nservice = "{service.url}"'))
    noisemon("relocate", "-c", project.root, "--start", "2024-03-01", "--end", "2024-03-02")
    assert states(project) == {EVENT_ID: ("ok", 1)}
    assert "lists 0 events" in noisemon("check", "-c", project.root).out


def test_a_span_leaves_out_other_events_but_no_withdrawal(project, tmp_path):
    later = replace(PLAIN, time_ns=PLAIN.time_ns + DAY)
    elements = PLAIN.element("in"), later.element("out"), later.element("gone", "not existing")
    (tmp_path / "a.xml").write_bytes(quakeml(*elements))
    events, _ = find_events(project, [tmp_path / "a.xml"], PLAIN.time_ns, later.time_ns)
    assert [event.entry.event_id for event in events] == ["in", "gone"]
