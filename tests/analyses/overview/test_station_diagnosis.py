from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.diagnosis import (
    DIAGNOSES,
    EXAMINATIONS,
    ClockDrift,
    Diagnosis,
    Examination,
    StaticEstimate,
)
from noisemon.analyses.overview.station_diagnosis import (
    CAUSE_WORDS,
    DIAGNOSIS,
    drift_facts,
    static_fact,
)
from noisemon.science.diagnosis.causes import Cause
from tests.analyses.diagnosis.support import empty_project


def shown(project):
    return {fact.label: fact for fact in DIAGNOSIS.facts(project, {"station": "XX.A"})}


def test_every_cause_has_plain_words():
    assert set(CAUSE_WORDS) == set(Cause)


def test_an_open_diagnosis_comes_before_the_last_examination_and_that_before_a_reason(tmp_path):
    project = empty_project(tmp_path)
    assert "not yet seen" in shown(project)["Cause"].detail

    project.table(EXAMINATIONS).put([Examination("XX.A", 0, 1, Cause.SOURCES, 0.8, Cause.CLOCK)])
    (alert,) = update_alerts(project, "clock", 2, [Finding("response_change", "XX.A", 1, 6.0, "")])
    row = Diagnosis("XX.A", 1, None, Cause.GAIN, 0.999, 6.0, 0.2, Cause.LOCAL_NOISE, alert.id)
    project.table(DIAGNOSES).put([row])
    facts = shown(project)
    assert (facts["Cause"].value, facts["Cause"].link) == ("Wrong gain", f"alert?id={alert.id}")
    assert "over 99%" in facts["Cause"].detail
    assert (facts["Size"].value, facts["Runner-up"].value) == ("+6.00 ± 0.20 dB", "Local noise")

    update_alerts(project, "clock", 3, [])
    facts = shown(project)
    assert facts["Last examination"].value == "A change of the noise sources"
    assert facts["Runner-up"].value == "Clock error"


def test_a_missing_estimate_shows_its_reason():
    assert static_fact(StaticEstimate("XX.A", None, None, 0, 0, "one side")).detail == "one side"
    assert drift_facts(ClockDrift("XX.A", 0, 0, reason="too young"))[0].detail == "too young"
