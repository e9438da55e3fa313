"""The alerts of the open incidents, and their rows in the table of diagnoses."""

from collections.abc import Sequence
from dataclasses import replace

from noisemon.alerts.grouping import listed
from noisemon.alerts.lifecycle import Finding, Severity, update_alerts
from noisemon.analyses.diagnosis.clock.cases import Case
from noisemon.analyses.diagnosis.clock.elsewhere import alert_elsewhere
from noisemon.analyses.diagnosis.clock.messages import message_of, when
from noisemon.analyses.diagnosis.clock.response import response_changes
from noisemon.analyses.diagnosis.clock.shared_causes import LEAP_S, missed_leap_day, shared_causes
from noisemon.analyses.diagnosis.clock.tables import DIAGNOSES, KINDS, RULE, Diagnosis
from noisemon.analyses.diagnosis.stamps import timing_evidence
from noisemon.science.diagnosis.causes import Cause
from noisemon.store.project import Project
from noisemon.times import SECOND

_CRITICAL_THRESHOLDS = 5
"""A clock error of this many times the threshold is critical. By default that is one second."""

_ADVICE = "Name a station that you trust in clock.trusted."


def raise_alerts(project: Project, cases: Sequence[Case], now_ns: int) -> None:
    """Each faulty station gets its own alert. A fault that cannot be placed gets one for all."""
    diagnoses = []
    placed = []
    unplaced: dict[Cause, list[Case]] = {}
    for case in cases:
        if alert := alert_elsewhere(project, case):
            diagnoses.append(_diagnosis(case, alert.id))
        elif case.segment.attributed:
            placed.append(case)
        else:
            unplaced.setdefault(case.cause, []).append(case)

    findings = [
        replace(_finding(project, case), shared=shared)
        for case, shared in zip(placed, shared_causes(placed), strict=True)
    ]
    findings += [_disagreement(group) for group in unplaced.values()]
    groups = [*([case] for case in placed), *unplaced.values()]
    alerts = update_alerts(project, RULE, now_ns, findings)
    for alert, group in zip(alerts, groups, strict=True):
        diagnoses += [_diagnosis(case, alert.id) for case in group]
    _record(project, diagnoses, now_ns)


def _record(project: Project, diagnoses: Sequence[Diagnosis], now_ns: int) -> None:
    """A diagnosis that was withdrawn, as when another station is blamed after all, ends now."""
    table = project.table(DIAGNOSES)
    withdrawn = [row._replace(end=now_ns) for row in table.where(end=None).rows()]
    if withdrawn or diagnoses:
        # Those that still hold have the same key, and take their rows' place.
        table.put([*withdrawn, *diagnoses])


def _finding(project: Project, case: Case) -> Finding:
    incident = case.incident
    evidence: dict[str, object] = {
        "cause": case.cause,
        "probability": incident.probability,
        "runner_up": incident.runner_up,
        "pairs": incident.pairs,
    }
    remarks = []
    if case.cause is Cause.CLOCK:
        timing = timing_evidence(project, case.station, case.onset_ns, case.now_ns)
        remarks = timing.remarks
        if leap_day := missed_leap_day(case):
            remarks.append(f"it began with the leap second of {leap_day}")
        evidence |= timing.as_evidence() | _clock_evidence(case)
    elif case.cause in {Cause.GAIN, Cause.RESPONSE}:
        evidence["by_period"] = [each._asdict() for each in response_changes(case)]
    return Finding(
        kind=KINDS[case.cause],
        station=case.station,
        onset_ns=case.onset_ns,
        value=case.value,
        message=message_of(case, remarks, keeps_out=project.settings.clock.correct),
        severity=_severity(case, project.settings.clock.threshold_s),
        evidence=evidence,
    )


def _clock_evidence(case: Case) -> dict[str, float | None]:
    return {
        "error_s": case.present_value,
        "sigma_s": case.sigma_at(case.present_ns),
        "drift_s_per_day": case.segment.drift_s_per_day,
        "stack_s": _stack_s(case),
        # Nothing measures it, but receivers may expect the entry.
        "jump_snr": None,
    }


def _stack_s(case: Case) -> int:
    return round(case.incident.ticks * case.tick_ns / SECOND)


def _severity(case: Case, threshold_s: float) -> Severity:
    if case.cause is Cause.POLARITY:
        return "critical"
    # The measured sizes of a leap second scatter around the limit, and each station would be
    # escalated in a message of its own.
    size_s = LEAP_S if missed_leap_day(case) else abs(case.present_value)
    is_large = case.cause is Cause.CLOCK and size_s >= _CRITICAL_THRESHOLDS * threshold_s
    return "critical" if is_large else "warning"


def _disagreement(cases: Sequence[Case]) -> Finding:
    """One alert for a fault that may as well be the other stations'."""
    worst = max(cases, key=lambda case: abs(case.present_value))
    onset_ns = min(case.onset_ns for case in cases)
    names = sorted({name for case in cases for name in (case.station, *case.others)})
    if worst.cause is Cause.POLARITY:
        message = (
            f"Since {when(onset_ns)} the polarity of {listed(case.station for case in cases)} is "
            "opposite to that of as many other stations, and the network cannot tell which is "
            f"reversed. {_ADVICE}"
        )
        return Finding("polarity", None, onset_ns, -1.0, message, evidence={"stations": names})
    size_s = abs(worst.present_value)
    sigma_s = worst.sigma_at(worst.present_ns)
    message = (
        f"The clocks of {listed(names)} disagree by {size_s:.2f} ± {sigma_s:.2f} s "
        f"since {when(onset_ns)}, and the network cannot tell which is wrong. {_ADVICE}"
    )
    evidence = {"stations": names, "sigma_s": sigma_s, "stack_s": _stack_s(worst)}
    return Finding("clock_error", None, onset_ns, size_s, message, evidence=evidence)


def _diagnosis(case: Case, alert_id: int) -> Diagnosis:
    return Diagnosis(
        station=case.station,
        onset=case.onset_ns,
        end=case.end_ns,
        cause=case.cause,
        probability=case.incident.probability,
        value=case.value,
        sigma=case.sigma,
        runner_up=case.incident.runner_up,
        alert_id=alert_id,
    )
