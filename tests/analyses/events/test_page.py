from noisemon.analyses.events.page import EVENTS_PAGE
from noisemon.analyses.events.reading import note_problems
from noisemon.analyses.events.service import poll
from noisemon.analyses.events.tables import EVENTS
from noisemon.times import DAY, parse_time
from tests.analyses.events.world import EVENT_ID, with_settings

HEADLINE = EVENTS_PAGE.panels[0]
SET_ASIDE = EVENTS_PAGE.panels[-1]


def test_the_origin_time_is_shown_to_a_tenth_of_a_second(relocated_copy):
    relocated_copy.table(EVENTS).update(
        time=parse_time("2024-03-01T12:09:59.357"), time_sigma_s=0.3
    )
    facts = HEADLINE.facts(relocated_copy, {"event": EVENT_ID, "method": "group-time"})
    (origin,) = (fact for fact in facts if fact.label == "Origin time")
    assert (origin.value, origin.detail) == ("12:09:59.3", "± 0.3 s, 2024-03-01 UTC")


def test_an_outage_heads_the_problems_while_the_service_is_set(project, service):
    note_problems(project, "a.xml", ["it is empty"])
    service.fault = (503, b"")
    following = with_settings(project, "events", service=service.url)
    poll(following, 20_000 * DAY)
    outage, problem = SET_ASIDE.rows(following, {})
    assert "503" in outage["message"]
    assert SET_ASIDE.rows(project, {}) == [problem]
