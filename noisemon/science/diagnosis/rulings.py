"""Act on a verdict: follow the medium, open or confirm an incident, or wait for more data."""

import numpy as np

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Question, Verdict
from noisemon.science.diagnosis.far_error import find_far_error
from noisemon.science.diagnosis.incident import MIMICKED, Sign, Stage
from noisemon.science.diagnosis.inquiry import CONVINCING, LIKELY, Inquiry, is_convincing

_SUSPECT = 0.5
"""From here on an incident is opened, so that the next convincing verdict can confirm it."""

_SMALL_GROUP = 5
"""Up to so many stations that seem to share a fault are also examined one by one."""

_LEAST_MEDIUM_RAD = 0.1
"""A change of the medium that turns the typical arrival by less does no harm if it is left in."""

_REVISION_H = 3
"""A change that begins this near to a revision of the metadata is put down to that revision."""


def rule(inquiry: Inquiry, verdict: Verdict, examined: int) -> bool:
    """Returns whether the verdict has found a change that bears on other stations."""
    inquiry.verdicts |= dict.fromkeys([examined, *verdict.stations[:1]], verdict)
    if verdict.cause is Cause.MEDIUM:
        return _follow_medium(inquiry, verdict)
    if not verdict.cause.is_fault or verdict.fault_probability < LIKELY:
        return False
    own_verdicts = [_own_verdict(inquiry, station, verdict) for station in verdict.stations]
    for station, own in zip(verdict.stations, own_verdicts, strict=True):
        _rule_on_station(inquiry, station, own)
    return True


def _follow_medium(inquiry: Inquiry, verdict: Verdict) -> bool:
    """Take a clear change of the medium out of the data. It is no fault, so it has no incident."""
    memory = inquiry.history.memory
    travel_rad = np.median(np.abs(memory.omega * memory.lag_s))
    matters = abs(verdict.explanation.value) * travel_rad >= _LEAST_MEDIUM_RAD
    if not matters or verdict.cause_probability < CONVINCING:
        return False
    if not inquiry.has_waited(verdict, Cause.CLOCK):
        inquiry.set_aside.update(verdict.stations)
        return True
    for station in verdict.stations:
        inquiry.casebook.accept(station, verdict)
    inquiry.passed.update(verdict.stations)
    return True


def _own_verdict(inquiry: Inquiry, station: int, shared: Verdict) -> Verdict:
    """A small group's verdict, unless the station on its own shows another fault.

    When several stations are serviced on one day, one explanation can half fit them all.
    """
    is_small_group = 1 < len(shared.stations) <= _SMALL_GROUP and not shared.mirror
    if not is_small_group or shared.cause.keeps_out or shared.probability[station] < LIKELY:
        return shared
    others = inquiry.history.layout.mask([each for each in shared.stations if each != station])
    question = Question(station, shared.onset, shared.is_sudden)
    alone = inquiry.examiner.examine(question, inquiry.kept_out | others)
    if alone is None or not alone.cause.is_fault or alone.stations != [station]:
        return shared
    is_other_fault = alone.cause is not shared.cause and alone.probability[station] >= LIKELY
    return alone if is_other_fault else shared


def _rule_on_station(inquiry: Inquiry, station: int, verdict: Verdict) -> None:
    """A likely fault sets the station aside, and a convincing one enters its timeline."""
    casebook = inquiry.casebook
    inquiry.passed.add(station)
    if verdict.cause is Cause.UNEXPLAINED and find_far_error(inquiry, station, verdict.onset):
        return
    known = casebook.incidents.get((station, verdict.cause))
    was_alerted = known is not None and known.stands and known.noticed_ns is not None
    if not _is_accepted(inquiry, station, verdict):
        inquiry.set_aside.add(station)
    elif not was_alerted and _is_due_to_revision(inquiry, station, verdict):
        del casebook.incidents[station, verdict.cause]
        inquiry.history.forget(station)
    else:
        casebook.accept(station, verdict)


def _is_accepted(inquiry: Inquiry, station: int, verdict: Verdict) -> bool:
    """Move the station's incident on. A fault that already stands changes without a second look."""
    casebook = inquiry.casebook
    is_shown = is_convincing(verdict, station)
    if not is_shown and verdict.probability[station] < _SUSPECT:
        return False
    is_ripe = is_shown and inquiry.has_waited(verdict, verdict.cause)
    is_ripe = is_ripe and _lasts(inquiry, station, verdict)
    known = casebook.incidents.get((station, verdict.cause))
    if known is not None and known.stands:
        return is_ripe
    incident = casebook.note(station, verdict)
    inquiry.supported.add((station, verdict.cause))
    incident.note(Sign.FAULTY, casebook.now_ns, has_waited=is_ripe)
    # A verdict on whole days does not rest on any single hour, so it needs no second look.
    is_of_days = not verdict.is_sudden or inquiry.history.network.day_ticks == 1
    if is_ripe and is_of_days:
        incident.enter(Stage.CONFIRMED, casebook.now_ns)
    return incident.stands


def _lasts(inquiry: Inquiry, station: int, verdict: Verdict) -> bool:
    """Whether a cause that a passing source can mimic is still seen in the newer data."""
    if verdict.cause not in MIMICKED:
        return True
    history = inquiry.history
    half = min((history.now + 1 - verdict.onset) // 2, history.network.day_ticks)
    aside = inquiry.aside & ~history.layout.mask(verdict.stations)
    question = Question(station, verdict.onset, since=history.now + 1 - max(half, 1))
    later = inquiry.examiner.examine(question, aside)
    if later is None or later.cause is not verdict.cause:
        return False
    return later.probability.get(station, 0) > LIKELY


def _is_due_to_revision(inquiry: Inquiry, station: int, verdict: Verdict) -> bool:
    """New metadata change the correlations, and then it is the references that are wrong."""
    history = inquiry.history
    apart = abs(verdict.onset - history.memory.revised_tick[station])
    return bool(apart <= history.network.ticks(_REVISION_H))
