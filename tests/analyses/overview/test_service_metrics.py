from noisemon.analyses.overview.service_metrics import service_metrics
from noisemon.times import HOUR_S, SECOND, parse_time
from tests.analyses.overview.signs import fail_job


def values_of(project):
    return {metric.name: metric.values for metric in service_metrics(project, frozenset())}


def test_progress_is_in_seconds_and_a_stage_that_has_not_begun_has_no_value(project):
    values = values_of(project)
    end_s = parse_time("2024-03-02T13:00") / SECOND
    reached_s = {("received",): None, ("correlated",): end_s, ("analysed",): end_s}
    assert values["data_timestamp_seconds"] == reached_s
    assert values["slot_seconds"] == {("main",): HOUR_S}
    assert values["pairs"] == {("main",): 10}


def test_failures_in_a_row_are_counted(new_project):
    fail_job(new_project, "maps", "once")
    fail_job(new_project, "maps", "twice")
    assert values_of(new_project)["job_failures"] == {("maps",): 2}
