from noisemon.analyses.health.pages import ALERT_PAGE, ALERTS_PAGE
from noisemon.times import HOUR
from tests.analyses.health.live import NOW
from tests.analyses.health.planted import raise_alert
from tests.analyses.health.support import at


def test_silences_are_listed_until_they_end_or_are_lifted(project):
    silence = project.operator.silence
    silence("LATER", "*", NOW + 5 * HOUR, NOW + 6 * HOUR)
    silence("NOW", "*", NOW - HOUR, NOW + 6 * HOUR)
    silence("OVER", "*", NOW - 2 * HOUR, NOW - HOUR)
    project.operator.end_silence(silence("LIFTED", "*", NOW + 5 * HOUR, NOW + 6 * HOUR), NOW)
    _, _, silences = ALERTS_PAGE.panels
    assert [row["station"] for row in silences.rows(project, {})] == ["NOW", "LATER"]


def test_an_alerts_page_tells_its_story_and_its_evidence(project):
    raise_alert(project, "rule", "onl_change", "XX.S01", evidence={"sigma_db": 0.5})
    project.operator.acknowledge(1, at(2), "Kari", "visit on Monday")
    facts, _, _, evidence = ALERT_PAGE.panels
    assert [(fact.label, fact.value, fact.detail) for fact in facts.facts(project, {"id": ""})] == [
        ("Station", "XX.S01", ""),
        ("Onset", "2024-03-01T00:00:00Z", "UTC"),
        ("Raised", "2024-03-01T01:00:00Z", "60 min after the onset"),
        ("Cleared", "Not yet", ""),
        ("Acknowledged", "2024-03-01T02:00:00Z", "Kari: visit on Monday"),
    ]
    assert evidence.rows(project, {"id": "1"}) == [{"name": "Sigma (dB)", "value": 0.5}]
