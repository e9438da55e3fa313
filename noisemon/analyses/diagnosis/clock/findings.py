"""The alerts of the open incidents, and their rows in the table of diagnoses."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from noisemon.alerts.grouping import listed
from noisemon.alerts.lifecycle import Finding, Kind, Severity, SharedCause, update_alerts
from noisemon.analyses.diagnosis.clock.messages import Case, message_of, when
from noisemon.analyses.diagnosis.clock.tables import DIAGNOSES, RULE, SEGMENTS, Diagnosis
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.analyses.diagnosis.stamps import timing_evidence
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.incident import Incident
from noisemon.science.diagnosis.timeline import first_of_run
from noisemon.science.leap_seconds import leap_second_near
from noisemon.times import DAY, HOUR, SECOND

KINDS: Mapping[Cause, Kind] = {
    Cause.CLOCK: "clock_error",
    Cause.POLARITY: "polarity",
    Cause.GAIN: "response_change",
    Cause.RESPONSE: "response_change",
    Cause.OBLIQUE: "orientation",
    Cause.POSITION: "position",
    Cause.EXCHANGE: "position",
    Cause.UNEXPLAINED: "unexplained_change",
}

_CRITICAL_THRESHOLDS = 5
"""A clock error of this many times the threshold is critical."""

_SAME_ONSET_NS = 6 * HOUR
_SAME_SIZE_SIGMAS = 4
"""Faults share a cause if they begin this near each other, and agree within so many sigmas."""

_LEAP_TOLERANCE_S = 0.3

_ADVICE = "Name a station that you trust in clock.trusted."


def raise_alerts(watch: Watch) -> None:
    """Each faulty station gets its own alert. A fault that cannot be placed gets one for all."""
    cases = [
        _case(watch, station, incident)
        for station, incident in watch.casebook.standing()
        if incident.noticed_ns is not None and watch.history.timeline.of(station, incident.cause)
    ]
    placed = [case for case in cases if case.segment.attributed]
    shared = _shared_causes(placed)
    findings = [
        replace(_finding(watch, case), shared=shared.get(i)) for i, case in enumerate(placed)
    ]
    members = [[case] for case in placed]
    for cause in (Cause.CLOCK, Cause.POLARITY):
        unplaced = [c for c in cases if not c.segment.attributed and c.incident.cause is cause]
        if unplaced:
            findings.append(_disagreement(unplaced))
            members.append(unplaced)
    alerts = update_alerts(watch.project, RULE, watch.end_ns, findings)
    rows = [
        _diagnosis(case, alert.id)
        for alert, own in zip(alerts, members, strict=True)
        for case in own
    ]
    if rows:
        watch.project.table(DIAGNOSES).put(rows)


def _case(watch: Watch, station: int, incident: Incident) -> Case:
    code = watch.codes[station]
    segments = watch.history.timeline.of(station, incident.cause)
    first = first_of_run(segments)
    onset_ns = first.onset_ns
    if incident.cause in {Cause.CLOCK, Cause.POLARITY}:
        # The public rows have the exact time, where the stamps show it.
        is_reversal = incident.cause is Cause.POLARITY
        rows = watch.project.table(SEGMENTS).where(station=code, reversed=is_reversal)
        onset_ns = min(
            rows.values("onset"), key=lambda t: abs(t - first.onset_ns), default=onset_ns
        )
    return Case(
        station=code,
        incident=incident,
        segment=segments[-1],
        onset_ns=onset_ns,
        is_inherited=first.is_inherited,
        now_ns=watch.end_ns,
        tick_ns=watch.tick_ns,
        place=(watch.network.lat[station], watch.network.lon[station]),
        others=[watch.codes[other] for other in incident.others],
    )


def _finding(watch: Watch, case: Case) -> Finding:
    incident = case.incident
    evidence: dict[str, object] = {
        "cause": incident.cause,
        "probability": incident.probability,
        "runner_up": incident.runner_up,
        "pairs": incident.pairs,
    }
    remarks = []
    severity: Severity = "critical" if incident.cause is Cause.POLARITY else "warning"
    if incident.cause is Cause.CLOCK:
        timing = timing_evidence(watch.project, case.station, case.onset_ns, watch.end_ns)
        remarks = [*timing.remarks, *_leap_remarks(case)]
        evidence |= timing.as_evidence() | {
            "error_s": case.present_value,
            "sigma_s": case.segment.sigma,
            "drift_s_per_day": case.segment.drift_s_per_day,
            "stack_s": round(incident.ticks * watch.tick_ns / SECOND),
            "jump_snr": None,
        }
        if abs(case.present_value) >= _CRITICAL_THRESHOLDS * watch.network.threshold_s:
            severity = "critical"
    value = None if incident.cause is Cause.OBLIQUE else case.value
    if incident.cause is Cause.POSITION and incident.azimuth_deg is None:
        value = None
    message = message_of(case, remarks)
    kind = KINDS[incident.cause]
    return Finding(kind, case.station, case.onset_ns, value, message, severity, evidence=evidence)


def _missed_leap_ns(case: Case) -> int | None:
    """The leap second that the clock seems to have missed, or to have applied wrongly."""
    if abs(abs(case.segment.value) - 1) > _LEAP_TOLERANCE_S or case.is_inherited:
        return None
    return leap_second_near(case.onset_ns, _SAME_ONSET_NS)


def _leap_remarks(case: Case) -> list[str]:
    leap_ns = _missed_leap_ns(case)
    return [] if leap_ns is None else [f"it began with the leap second of {_day_before(leap_ns)}"]


def _day_before(midnight_ns: int) -> str:
    date, _ = when(midnight_ns - DAY).split("T")
    return date


def _shared_causes(cases: Sequence[Case]) -> dict[int, SharedCause]:
    """By place in the list, the cause that a case shares with others. Once shared, it stays so."""
    leaders: list[Case] = []
    for case in sorted(cases, key=lambda each: each.incident.noticed_ns or 0):
        leader = next((each for each in leaders if _is_alike(each, case)), None)
        if leader is None:
            leaders.append(case)
        elif case.incident.shared is None:
            if leader.incident.shared is None:
                leader.incident.shared = (
                    f"{case.incident.cause}/{leader.station}/{when(case.now_ns)}"
                )
            case.incident.shared = leader.incident.shared
    summaries: dict[str, str] = {}
    return {
        i: SharedCause(key, summaries.setdefault(key, _summary(case)))
        for i, case in enumerate(cases)
        if (key := case.incident.shared)
    }


def _is_alike(one: Case, other: Case) -> bool:
    cause = one.incident.cause
    if cause is not other.incident.cause or one.is_inherited or other.is_inherited:
        return False
    if cause is Cause.EXCHANGE:
        return one.station in other.others
    if cause not in {Cause.CLOCK, Cause.POLARITY, Cause.GAIN}:
        return False
    tolerance = _SAME_SIZE_SIGMAS * (one.segment.sigma + other.segment.sigma)
    is_same_size = abs(one.segment.value - other.segment.value) <= tolerance
    return is_same_size and abs(one.onset_ns - other.onset_ns) <= _SAME_ONSET_NS


def _summary(case: Case) -> str:
    cause = case.incident.cause
    if cause is Cause.EXCHANGE:
        return f"Two stations' records have arrived under each other's names {case.since}."
    if cause is Cause.POLARITY:
        return f"Several verticals have been reversed {case.since}."
    if cause is Cause.GAIN:
        return f"Several gains have been {case.value:+.0f} dB off {case.since}."
    if (leap_ns := _missed_leap_ns(case)) is not None:
        return f"Several clocks have been 1 s off since the leap second of {_day_before(leap_ns)}."
    size = f"{case.segment.value:+.1f} s"
    return f"Several clocks have been {size} off {case.since}, as if they shared a time source."


def _disagreement(cases: Sequence[Case]) -> Finding:
    """One alert for a fault that may as well be the other stations'."""
    worst = max(cases, key=lambda case: abs(case.present_value))
    onset_ns = min(case.onset_ns for case in cases)
    names = sorted({name for case in cases for name in (case.station, *case.others)})
    if worst.incident.cause is Cause.POLARITY:
        message = (
            f"Since {when(onset_ns)} the polarity of {listed(case.station for case in cases)} is "
            "opposite to that of as many other stations, and the network cannot tell which is "
            f"reversed. {_ADVICE}"
        )
        return Finding("polarity", None, onset_ns, -1.0, message, evidence={"stations": names})
    size_s = abs(worst.present_value)
    message = (
        f"The clocks of {listed(names)} disagree by {size_s:.2f} ± {worst.segment.sigma:.2f} s "
        f"since {when(onset_ns)}, and the network cannot tell which is wrong. {_ADVICE}"
    )
    stack_s = round(worst.incident.ticks * worst.tick_ns / SECOND)
    evidence = {"stations": names, "sigma_s": worst.segment.sigma, "stack_s": stack_s}
    return Finding("clock_error", None, onset_ns, size_s, message, evidence=evidence)


def _diagnosis(case: Case, alert_id: int) -> Diagnosis:
    incident = case.incident
    has_size = incident.cause not in {Cause.POLARITY, Cause.OBLIQUE, Cause.UNEXPLAINED}
    return Diagnosis(
        station=case.station,
        onset=case.onset_ns,
        end=case.segment.end_ns,
        cause=incident.cause,
        probability=incident.probability,
        value=None if incident.cause is Cause.OBLIQUE else case.value,
        sigma=case.segment.sigma if has_size and case.segment.sigma else None,
        runner_up=incident.runner_up,
        alert_id=alert_id,
    )
