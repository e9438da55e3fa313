import pytest

from noisemon.analyses.overview.page import OVERVIEW_PAGE, alert_fact, service_fact
from tests.analyses.overview.signs import beat, fail_job


@pytest.mark.parametrize(
    ("stations", "detail", "tone"),
    [([], "no station", ""), (["A", "B"], "A, B", "bad"), (["A", "B", "C"], "A and 2 more", "bad")],
)
def test_at_most_two_stations_in_alert_are_named(stations, detail, tone):
    fact = alert_fact(stations)
    assert (fact.value, fact.detail, fact.tone) == (len(stations), detail, tone)


def test_the_service_runs_only_while_its_daemons_and_jobs_do(new_project):
    beat(new_project, "correlate")
    assert service_fact(new_project).detail == "down: analyse"
    beat(new_project, "analyse")
    assert service_fact(new_project).value == "Running"
    fail_job(new_project, "maps", "out of memory")
    fact = service_fact(new_project)
    assert (fact.value, fact.detail) == ("Jobs failing", "maps")


def test_the_station_in_alert_heads_the_list_with_its_reason(project):
    first, *others = OVERVIEW_PAGE.panels[-1].rows(project, {})
    assert (first["station"], first["about"]) == ("XX.S02", "clock_error")
    assert [row["station"] for row in others] == ["XX.S01", "XX.S03", "XX.S04", "XX.S05"]
