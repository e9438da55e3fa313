"""The station page's section on what the correlations say is wrong with the station."""

from collections.abc import Mapping

from noisemon.alerts.history import raised_alerts
from noisemon.analyses.diagnosis import (
    DIAGNOSES,
    DRIFT,
    EXAMINATIONS,
    STATIC,
    ClockDrift,
    Diagnosis,
    Examination,
    StaticEstimate,
    clock_verdicts,
)
from noisemon.science.diagnosis.causes import Cause
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import to_datetime
from noisemon.views.page import Fact, Facts
from noisemon.views.parameters import STATION
from noisemon.views.plot import Chosen

CAUSE_WORDS: Mapping[Cause, str] = {
    Cause.HEALTHY: "Nothing wrong",
    Cause.SOURCES: "A change of the noise sources",
    Cause.LOCAL_NOISE: "Local noise",
    Cause.MEDIUM: "A change of velocity in the ground",
    Cause.CLOCK: "Clock error",
    Cause.POLARITY: "Reversed polarity",
    Cause.GAIN: "Wrong gain",
    Cause.RESPONSE: "Another sensor",
    Cause.OBLIQUE: "A vertical that is not vertical",
    Cause.POSITION: "Moved, or wrong coordinates",
    Cause.EXCHANGE: "Exchanged with another station",
    Cause.UNEXPLAINED: "A change of no known kind",
}

_SIZES: Mapping[Cause, tuple[str, str]] = {
    Cause.CLOCK: ("s", "when the alert was raised"),
    Cause.GAIN: ("dB", "at every period"),
    Cause.RESPONSE: ("dB", "in the middle of the band"),
    Cause.POSITION: ("km", "from the stated place"),
    Cause.EXCHANGE: ("km", "to the other station"),
}
"""For each cause that has a size, its unit and what it is of."""

_MOST_SHOWN_PROBABILITY = 0.99
"""A higher one would be rounded to a certainty, which no model of the noise can give."""


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    station = chosen["station"]
    facts = [fact for each in _open_diagnoses(project, station) for fact in diagnosis_facts(each)]
    if not facts:
        examination = project.table(EXAMINATIONS).where(station=station).first()
        facts = examination_facts(examination) if examination else [_unexamined(project, station)]
    facts.append(static_fact(project.table(STATIC).where(station=station).first()))
    if drift := project.table(DRIFT).where(station=station).first():
        facts += drift_facts(drift)
    return facts


def _open_diagnoses(project: Project, station: str) -> list[Diagnosis]:
    """A diagnosis that was withdrawn may have no end, but its alert has been cleared."""
    lasting = project.table(DIAGNOSES).where(station=station, end=None).order_by("onset").rows()
    alerts = raised_alerts(project, col("id").among([each.alert_id for each in lasting]))
    open_ids = {alert.id for alert in alerts if alert.cleared is None}
    return [each for each in lasting if each.alert_id in open_ids]


def diagnosis_facts(diagnosis: Diagnosis) -> list[Fact]:
    """The cause of an open fault, which links to its alert, its size and the runner-up."""
    detail = f"{_probability(diagnosis.probability)}since {_when(diagnosis.onset)}; see the alert"
    link = f"alert?id={diagnosis.alert_id}"
    facts = [Fact("Cause", CAUSE_WORDS[diagnosis.cause], detail, tone="bad", link=link)]
    if diagnosis.cause in _SIZES and diagnosis.value is not None:
        unit, remark = _SIZES[diagnosis.cause]
        size = f"{diagnosis.value:.2f}" if unit == "km" else f"{diagnosis.value:+.2f}"
        if diagnosis.sigma:
            size += f" ± {diagnosis.sigma:.2f}"
        facts.append(Fact("Size", f"{size} {unit}", remark))
    return [*facts, _runner_up(diagnosis.runner_up)]


def examination_facts(examination: Examination) -> list[Fact]:
    """The cause that won when the station was last examined, and the runner-up."""
    detail = f"{_probability(examination.probability)}at {_when(examination.end)}"
    if examination.cause.is_fault:
        detail += "; no alert is open"
    winner = Fact("Last examination", CAUSE_WORDS[examination.cause], detail)
    return [winner, _runner_up(examination.runner_up)]


def _unexamined(project: Project, station: str) -> Fact:
    verdict = clock_verdicts(project).get(station)
    if verdict is None:
        return Fact("Cause", "Not examined", "the diagnosis has not yet seen this station")
    if verdict.reason:
        return Fact("Cause", "Not examined", verdict.reason)
    return Fact("Cause", "Nothing to explain", "no change has called for an examination")


def _runner_up(cause: Cause | None) -> Fact:
    if cause is None:
        return Fact("Runner-up", None, "none was recorded")
    return Fact("Runner-up", CAUSE_WORDS[cause], "the cause that came nearest")


def _when(time_ns: int) -> str:
    return f"{to_datetime(time_ns):%Y-%m-%d %H:%M} UTC"


def _probability(probability: float | None) -> str:
    """The words that lead a detail, if the probability is known."""
    if probability is None:
        return ""
    if probability > _MOST_SHOWN_PROBABILITY:
        return f"probability over {_MOST_SHOWN_PROBABILITY:.0%}, "
    return f"probability {probability:.0%}, "


def static_fact(estimate: StaticEstimate | None) -> Fact:
    """The clock error that is older than the references, or why there is no estimate of it."""
    label = "Clock error at first data"
    if estimate is None:
        return Fact(label, "No estimate", "it has not been looked for yet")
    if estimate.error_s is None:
        return Fact(label, "No estimate", estimate.reason or "")
    size = f"{estimate.error_s:+.2f} ± {estimate.sigma_s or 0:.2f} s"
    return Fact(label, size, f"from when the waves of {estimate.pairs} pairs arrive")


def drift_facts(row: ClockDrift) -> list[Fact]:
    """The drift of a clock that runs without GPS, and the skew that it predicts."""
    if row.drift_s_per_day is None:
        return [Fact("Drift", "No estimate", row.reason or "")]
    size = f"{row.drift_s_per_day:+.4f} ± {row.drift_sigma_s_per_day:.4f} s/day"
    drift = Fact("Drift", size, f"against the {row.against}")
    if row.predicted_skew_s is None:
        return [drift, Fact("Predicted skew", "No estimate", row.reason or "")]
    remarks = [row.reason] if row.reason else []
    if row.difference_sigmas is not None:
        apart = f"{abs(row.difference_sigmas):.1f} sigma from the stated {row.stated_skew_s:+.2f} s"
        remarks.insert(0, apart)
    skew = f"{row.predicted_skew_s:+.2f} ± {row.predicted_sigma_s:.2f} s"
    return [drift, Fact("Predicted skew", skew, "; ".join(remarks))]


DIAGNOSIS = Facts(_facts, "Diagnosis", width=5, parameters=[STATION])
