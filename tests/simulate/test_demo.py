import pytest

from noisemon.science.geodesy import geodesics
from noisemon.simulate.demo import ANOMALY, EVENT, FAULT, REPORTED, demo_network
from noisemon.simulate.world import coordinates


def test_the_fault_the_anomaly_and_the_event_are_within_the_network():
    sites = demo_network().sites
    lat, lon = coordinates(sites)
    assert FAULT.station in [site.station for site in sites]
    for place in (ANOMALY, EVENT):
        assert lat.min() < place.lat < lat.max()
        assert lon.min() < place.lon < lon.max()


def test_the_catalogue_misplaces_the_event_by_9_km():
    error_km = geodesics(EVENT.lat, EVENT.lon, REPORTED.lat, REPORTED.lon).distance_km
    assert error_km == pytest.approx(9, abs=0.5)
