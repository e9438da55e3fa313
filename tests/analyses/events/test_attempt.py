import pytest

from noisemon.analyses.events.attempt import attempt, screen
from noisemon.formats.quakeml import Hypocentre
from noisemon.science.location.solution import Status, UnlocatedError
from noisemon.settings.events import EventSettings
from tests.analyses.events.world import agenda_entry

SITES = {"XX.FAR": (0, 2), "XX.NEAR": (0, 0.1)}


def test_an_event_of_unknown_depth_passes_with_its_nearest_station():
    nearest = screen(Hypocentre(0, lat=0, lon=0, depth_km=None), SITES, EventSettings())
    assert nearest == {"XX.NEAR": pytest.approx(11.13, abs=0.01)}


@pytest.mark.parametrize(
    ("lon", "depth_km", "sites", "status", "words"),
    [
        (0, 21, SITES, Status.TOO_DEEP, "21 km deep"),
        (1.5, 3, SITES, Status.NO_REFERENCE, "XX.FAR, is 56 km away"),
        (0, 3, {}, Status.NO_REFERENCE, "no stations"),
    ],
)
def test_the_catalogue_alone_can_rule_an_event_out(lon, depth_km, sites, status, words):
    with pytest.raises(UnlocatedError, match=words) as refused:
        screen(Hypocentre(0, 0, lon, depth_km), sites, EventSettings())
    assert refused.value.status is status


def test_an_attempt_stops_at_records_that_it_has_met_before(relocated):
    entry = agenda_entry(relocated)
    found = attempt(relocated, entry.catalogue, entry.inputs)
    assert found.inputs == entry.inputs
    assert not found.outcomes
