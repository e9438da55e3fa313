import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.core.util import get_example_file

from noisemon.errors import InputError
from noisemon.formats.quakeml import read_event, split_quakeml
from noisemon.science.location.mechanism import double_couple
from noisemon.simulate.earthquake import quakeml
from tests.formats.support import ELEMENT, QUAKE


def read(content):
    return [read_event(entry, "file") for entry in split_quakeml(content, "file")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_event_is_read_in_any_encoding(encoding):
    (event,) = read(("\r\n" + quakeml(ELEMENT).decode()).encode(encoding))
    assert event.entry.event_id == "smi:local/séisme"
    found = event.hypocentre
    assert (found.time_ns, found.lat, found.lon, found.depth_km) == (QUAKE.time_ns, 46.1, 9.2, 4.5)
    assert np.array(found.tensor) == pytest.approx(double_couple(30, 60, 90), abs=1e-5)


@pytest.mark.parametrize("name", ["neries_events.xml", "iris_events.xml", "usgs_event.xml"])
@pytest.mark.filterwarnings("ignore:Event type")
def test_the_samples_of_real_services_agree_with_obspy(name):
    path = Path(get_example_file(name))
    ours = {event.entry.event_id: event for event in read(path.read_bytes())}
    assert len(ours) == len(re.findall(r"<event ", path.read_text()))
    for event in obspy.read_events(path):
        origin = event.origins[0]
        found = ours[str(event.resource_id)].hypocentre
        assert (found.time_ns, found.lat) == (origin.time.ns, origin.latitude)


def test_the_preferred_origin_is_taken():
    other = re.search("<origin .*</origin>", replace(QUAKE, lat=47).element("smi:local/b"))[0]
    chosen = "<preferredOriginID>smi:local/b/origin</preferredOriginID></event>"
    assert read(quakeml(ELEMENT.replace("</event>", other + chosen)))[0].hypocentre.lat == 47


def test_a_moment_tensor_comes_before_the_planes():
    parts = zip(("rr", "tt", "pp", "rt", "rp", "tp"), (0, 0, 0, 0, 0, -3e15), strict=True)
    tensor = "".join(f"<M{axes}><value>{value}</value></M{axes}>" for axes, value in parts)
    added = f'<momentTensor publicID="smi:local/m"><tensor>{tensor}</tensor></momentTensor>'
    (event,) = read(quakeml(ELEMENT.replace("</focalMechanism>", added + "</focalMechanism>")))
    assert np.array(event.hypocentre.tensor) == pytest.approx(double_couple(0, 90, 0), abs=1e-5)


def test_only_a_withdrawn_event_has_no_hypocentre():
    kinds = "not existing", "felt shaking", "quarry_blast"
    events = read(quakeml(*(QUAKE.element(f"smi:local/{k}", kind) for k, kind in enumerate(kinds))))
    assert [event.hypocentre is None for event in events] == [True, False, False]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not well-formed"),
        (quakeml(ELEMENT)[:-40], "not well-formed"),
        (b"<html><body>Busy</body></html>", "not QuakeML"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a/>', "entities"),
        (quakeml('<event publicID="smi:local/a"/>'), "no origin"),
        (quakeml("<event/>"), "publicID"),
        (quakeml(ELEMENT.replace("46.1", "north")), "latitude"),
        (quakeml(ELEMENT.replace("46.1", "NaN")), "not readable"),
        (quakeml(ELEMENT.replace("46.1", "146.1")), "off the globe"),
        (quakeml(ELEMENT.replace("2024-", "9024-")), "out of range"),
    ],
)
def test_what_is_wrong_is_named(content, words):
    with pytest.raises(InputError, match=words):
        read(content)
