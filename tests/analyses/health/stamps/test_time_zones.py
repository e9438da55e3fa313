import pytest

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.health.stamps.signal_score import signal_score
from noisemon.analyses.health.stamps.steps import Step
from noisemon.analyses.health.stamps.time_zones import SUSPECTS, ScoredStep, watch_time_zones
from noisemon.science.corrections import Correction
from noisemon.simulate.recorder import Fault
from noisemon.times import HOUR, LATEST
from tests.analyses.health.planted import put_marks, run_hourly
from tests.analyses.health.support import at, hours_of, project_on, record, summary, watched


def test_a_time_zone_offset_is_told_from_a_missing_hour(tmp_path):
    faults = [
        Fault("XX.S01", at(12), at(20), offset_s=3600),
        Fault("XX.S02", at(12), at(13), silent=True),
        Fault("XX.S03", at(18), offset_s=-7200),
    ]
    record(tmp_path, 7, 30, *faults, local_noise=0.2)
    alerts = watched(project_on(tmp_path), at(28))
    assert summary(alerts) == [("timestamp", "XX.S01"), ("timestamp", "XX.S03")]
    ahead, behind = sorted(alerts, key=lambda alert: alert["station"])
    assert (ahead["value"], hours_of(ahead["onset"])) == (3600, 12)
    assert (behind["value"], hours_of(behind["onset"]), behind["cleared"]) == (-7200, 18, None)
    assert hours_of(ahead["cleared"]) > 20


def test_an_outage_of_whole_hours_is_no_time_zone_even_if_the_signal_is_lost_in_it(tmp_path):
    faults = [
        Fault("XX.S01", at(12), at(16), silent=True),
        Fault("XX.S01", at(16), moved_east_km=25, moved_north_km=25),
        Fault("XX.S02", at(12.5), offset_s=4 * 3600),
    ]
    record(tmp_path, 7, 22, *faults, local_noise=0.2)
    project = project_on(tmp_path)
    stamps = [alert for alert in watched(project, at(22)) if alert["kind"] == "timestamp"]
    assert [(alert["station"], alert["value"]) for alert in stamps] == [("XX.S02", 4 * 3600)]
    before, after = (signal_score(project, "XX.S01", at(h), 3 * HOUR, at(9)) for h in (12, 19))
    assert before > 7
    assert after < 0.3 * before
    assert project.results.db.recall(SUSPECTS) == {}

    # The clock job keeps such a station out of the stacks, which must not hide its score.
    project.results.publish_corrections([Correction("XX.S01", at(16), LATEST, sign=0)])
    assert signal_score(project, "XX.S01", at(19), 3 * HOUR, at(9)) == pytest.approx(after, abs=0.5)


def test_a_step_without_a_verdict_is_forgotten_after_three_days(project):
    put_marks(project, "XX.S01..LHZ", ".-.")
    run_hourly(project, watch_time_zones, 3)
    watch_time_zones(project, at(73))
    assert project.results.db.recall(SUSPECTS) == {"XX.S01": Step(3600, at(1), at(2))}
    assert run_hourly(project, watch_time_zones, 74, first_hour=74) == []
    assert project.results.db.recall(SUSPECTS) == {}


def test_stored_suspects_keep_their_score_if_they_have_one():
    text = (
        '{"XX.A": {"offset_s": 1800, "before": 1, "after": 2}, '
        '"XX.B": {"offset_s": -3600, "before": 3, "after": 4, "length": 5, "score_before": 8.5}}'
    )
    suspects = {"XX.A": Step(1800, 1, 2), "XX.B": ScoredStep(-3600, 3, 4, 5, 8.5)}
    assert SUSPECTS.from_json(text) == suspects
    assert SUSPECTS.to_json(suspects) == text


def test_a_step_that_has_a_clock_alert_gets_no_second_one(project):
    put_marks(project, "XX.S01..LHZ", ".-.")
    update_alerts(project, "clock", at(2), [Finding("clock_error", "XX.S01", at(1), 3599.9, "")])
    run_hourly(project, watch_time_zones, 3)
    assert project.results.db.recall(SUSPECTS) == {}
