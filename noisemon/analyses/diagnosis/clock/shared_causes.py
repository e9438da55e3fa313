"""Faults of several stations that have one cause, and so reach people as one message."""

from collections.abc import Sequence

from noisemon.alerts.lifecycle import SharedCause
from noisemon.analyses.diagnosis.clock.cases import Case
from noisemon.analyses.diagnosis.clock.messages import since, when
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.leap_seconds import leap_second_near
from noisemon.times import DAY, HOUR, to_datetime

LEAP_S = 1.0

_LEAP_TOLERANCE_S = 0.3
"""An error this near to a second may be a leap second. A few hours of data give no better size."""

_SAME_ONSET_NS = 6 * HOUR
_SAME_SIZE_SIGMAS = 4
"""Faults share a cause if they begin this near each other, and agree within so many sigmas. Wider
limits would join more faults that only happen to be alike."""


def missed_leap_day(case: Case) -> str | None:
    """The date of the leap second that the clock seems to have missed, or to have misapplied."""
    if case.cause is not Cause.CLOCK or case.first.is_inherited:
        return None
    if abs(abs(case.segment.value) - LEAP_S) > _LEAP_TOLERANCE_S:
        return None
    midnight_ns = leap_second_near(case.onset_ns, _SAME_ONSET_NS)
    return None if midnight_ns is None else to_datetime(midnight_ns - DAY).date().isoformat()


def shared_causes(cases: Sequence[Case]) -> list[SharedCause | None]:
    """For each case, the cause that it shares with others. Its incident keeps that for good."""
    leaders: list[Case] = []
    for case in sorted(cases, key=lambda each: each.incident.noticed_ns or 0):
        leader = next((each for each in leaders if _is_alike(each, case)), None)
        if leader is None:
            leaders.append(case)
        elif case.incident.shared is None:
            if leader.incident.shared is None:
                leader.incident.shared = f"{case.cause}/{leader.station}/{when(case.now_ns)}"
            case.incident.shared = leader.incident.shared
    by_key: dict[str | None, SharedCause] = {}
    for case in cases:
        key = case.incident.shared
        if key is not None and key not in by_key:
            by_key[key] = SharedCause(key, _summary(case))
    return [by_key.get(case.incident.shared) for case in cases]


def _is_alike(one: Case, other: Case) -> bool:
    if one.cause is not other.cause or one.first.is_inherited or other.first.is_inherited:
        return False
    if one.cause is Cause.EXCHANGE:
        return one.station in other.others
    if one.cause not in {Cause.CLOCK, Cause.POLARITY, Cause.GAIN}:
        return False
    leap_day = missed_leap_day(one)
    if leap_day is not None and leap_day == missed_leap_day(other):
        return True
    tolerance = _SAME_SIZE_SIGMAS * (one.segment.sigma + other.segment.sigma)
    is_same_size = abs(one.segment.value - other.segment.value) <= tolerance
    return is_same_size and abs(one.onset_ns - other.onset_ns) <= _SAME_ONSET_NS


def _summary(case: Case) -> str:
    size = case.segment.value
    if case.cause is Cause.EXCHANGE:
        return f"Two stations' records have arrived under each other's names {since(case)}."
    if case.cause is Cause.POLARITY:
        return f"Several verticals have been reversed {since(case)}."
    if case.cause is Cause.GAIN:
        return f"Several gains have been {size:+.0f} dB off {since(case)}."
    leap_day = missed_leap_day(case)
    if leap_day is not None:
        return f"Several clocks have been 1 s off since the leap second of {leap_day}."
    return (
        f"Several clocks have been {size:+.1f} s off {since(case)}, "
        "as if they shared a time source."
    )
