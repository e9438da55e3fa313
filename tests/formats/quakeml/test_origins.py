import io
from types import SimpleNamespace

import numpy as np
import obspy

from noisemon.formats.quakeml import NewOrigin, read_event, split_quakeml, with_origins
from noisemon.science.location import Ellipse, Point
from noisemon.simulate.earthquake import quakeml
from noisemon.simulate.network import START_NS
from tests.formats.support import ELEMENT

LOCATION = SimpleNamespace(
    epicentre=Point(46.2, 9.3),
    time_s=1.5,
    time_sigma_s=0.2,
    ellipse=Ellipse(major_km=2, minor_km=1, azimuth_deg=30),
    gap_deg=100,
    stations=["XX.A", "XX.B"],
    residual_s=np.array([1.0, -7.0]),
    weight=np.array([0.5, 0.5]),
)


def relocated(document):
    (entry,) = split_quakeml(document, "file")
    hypocentre = read_event(entry, "file").hypocentre
    return with_origins(entry, hypocentre, [NewOrigin("envelope", LOCATION, ["XX.R"])], START_NS)


def test_a_new_origin_is_in_quakemls_units_and_is_not_preferred():
    (event,) = obspy.read_events(io.BytesIO(relocated(quakeml(ELEMENT))))
    own, new = event.origins
    assert event.preferred_origin_id == own.resource_id
    assert (new.time - own.time, new.latitude, new.depth) == (1.5, 46.2, 4500)
    assert new.origin_uncertainty.max_horizontal_uncertainty == 2000
    assert new.origin_uncertainty.confidence_level == 90
    assert new.quality.standard_error == 5


def test_relocating_again_replaces_the_earlier_origin():
    (event,) = obspy.read_events(io.BytesIO(relocated(relocated(quakeml(ELEMENT)))))
    assert len(event.origins) == 2
