from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.overview.station_page import STATION_PAGE, station_facts
from noisemon.analyses.overview.stations import StationState, StationStatus
from noisemon.views.page import Listing

LEARNING = StationStatus(
    station="XX.A",
    lat=60.0,
    lon=5.0,
    state=StationState.LEARNING,
    latency_s=None,
    behind_s=None,
    availability=None,
    clock_error_s=None,
    clock_sigma_s=None,
    alerts=None,
    note="no reference yet",
)


def facts_of(status):
    return {fact.label: (fact.value, fact.detail) for fact in station_facts(status)}


def listed(project, title, station):
    listings = {panel.title: panel for panel in STATION_PAGE.panels if isinstance(panel, Listing)}
    return listings[title].rows(project, {"station": station})


def test_what_is_unknown_has_a_reason_rather_than_a_zero():
    facts = facts_of(LEARNING)
    assert facts["Clock error"] == ("No estimate", "no reference yet")
    assert facts["Latency"] == (None, "no SeedLink data")
    assert facts["Available"] == (None, "of the last day")


def test_known_values_have_their_sign_and_unit():
    known = LEARNING._replace(
        latency_s=300, behind_s=20, availability=0.5, clock_error_s=0.25, clock_sigma_s=0.01
    )
    facts = facts_of(known)
    assert facts["Clock error"] == ("+0.250 s", "sigma 0.010 s")
    assert facts["Latency"] == ("5 min", "20 s behind the network")
    assert facts["Available"] == ("50.0%", "of the last day")


def test_a_shared_alert_is_listed_for_its_stations_but_not_for_a_shorter_code(new_project):
    finding = Finding("no_data", None, 1, None, "Both stopped.", evidence={"stations": ["XX.AB"]})
    update_alerts(new_project, "test", 1, [finding])
    assert [row["message"] for row in listed(new_project, "Alerts", "XX.AB")] == ["Both stopped."]
    assert listed(new_project, "Alerts", "XX.A") == []


def test_a_stations_partners_are_listed_nearest_first(project):
    rows = listed(project, "Pairs", "XX.S02")
    assert {row["partner"] for row in rows} == {"XX.S01", "XX.S03", "XX.S04", "XX.S05"}
    distances_km = [row["distance_km"] for row in rows]
    assert distances_km == sorted(distances_km)
