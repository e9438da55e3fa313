import io

import numpy as np
import pytest
from obspy import read_events
from scipy import signal

from noisemon.science.geodesy import geodesics
from noisemon.simulate.earthquake import Earthquake, quakeml
from noisemon.simulate.network import START_NS
from noisemon.simulate.world import Medium, Site
from noisemon.times import SECOND

QUAKE = Earthquake(START_NS + 500 * SECOND, lat=0.0, lon=0.0, depth_km=2.5)


def test_each_wave_arrives_on_its_component_at_its_travel_time():
    medium = Medium(
        rayleigh=lambda period_s: np.full_like(period_s, 3),
        love=lambda period_s: np.full_like(period_s, 4),
    )
    motion = np.zeros((1, 3, 4000))
    QUAKE.add_to(motion, START_NS, [Site("XX.A", 0.0, 2.0)], medium, 2, (3, 20), peak_m_s=7)
    up_s, north_s, east_s = np.abs(signal.hilbert(motion[0])).argmax(axis=1) / 2
    distance_km = geodesics(0, 0, 0, 2).distance_km
    assert up_s == pytest.approx(500 + distance_km / 3, abs=0.5)
    assert east_s == pytest.approx(500 + distance_km / 3, abs=0.5)
    assert north_s == pytest.approx(500 + distance_km / 4, abs=0.5)
    assert np.abs(motion).max() == pytest.approx(7)


def test_a_site_along_a_strike_slip_fault_gets_no_rayleigh_wave():
    sites = [Site("XX.ALONG", 1.0, 0.0), Site("XX.OBLIQUE", 0.7, 0.7)]
    quake = Earthquake(START_NS, lat=0, lon=0, fault_deg=(0, 90, 0))
    along, oblique = quake.motion(sites, Medium(), 2, (3, 20), samples=512)
    assert np.abs(along).max() < 1e-6 * np.abs(oblique).max()


def test_obspy_reads_the_catalogue():
    with_fault = Earthquake(START_NS, lat=46.5, lon=9.25, fault_deg=(10, 20, 30))
    document = quakeml(QUAKE.element("smi:local/a", "explosion"), with_fault.element("smi:local/b"))
    first, second = read_events(io.BytesIO(document), "QUAKEML")
    assert first.event_type == "explosion"
    assert first.origins[0].time.ns == QUAKE.time_ns
    assert first.origins[0].depth == 2500
    assert not first.focal_mechanisms
    assert (second.origins[0].latitude, second.origins[0].longitude) == (46.5, 9.25)
    plane = second.focal_mechanisms[0].nodal_planes.nodal_plane_1
    assert (plane.strike, plane.dip, plane.rake) == (10, 20, 30)
