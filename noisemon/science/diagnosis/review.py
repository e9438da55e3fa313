"""Examine the stations that are kept out, and readmit those whose data are sound again."""

from dataclasses import replace

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Question, Verdict
from noisemon.science.diagnosis.far_error import find_far_error
from noisemon.science.diagnosis.inquiry import CONVINCING, Inquiry, is_convincing
from noisemon.science.diagnosis.timeline import Segment
from noisemon.times import SECOND

_REVIEW_H = 6
"""Such a station is examined this often: over that time, and every other time over a day."""

_HEALTHY_MATCH = 0.55
"""It is readmitted only if it has this share of its waves back."""

_WELL_RESTORED = 0.75
"""Another cause takes the place of the known one only if it brings back this share."""

_ELSEWHERE = frozenset({Cause.POSITION, Cause.EXCHANGE})
"""At another site the waves can look as a clock would make them, so nothing supersedes these."""


def review_kept_out(inquiry: Inquiry) -> None:
    """An inherited fault has no reference from before it, and ends only with new metadata."""
    if not inquiry.history.is_multiple_of(_REVIEW_H):
        return
    for station, segment in inquiry.history.timeline.all_ongoing():
        if segment.cause.keeps_out and not segment.is_inherited:
            _review(inquiry, station, segment)


def _review(inquiry: Inquiry, station: int, segment: Segment) -> None:
    history = inquiry.history
    network = history.network
    is_long = history.is_multiple_of(2 * _REVIEW_H)
    span = network.day_ticks if is_long else network.ticks(_REVIEW_H)
    first = segment.onset_ns // network.tick_ns
    question = Question(station, max(history.now + 1 - span, first), standing=segment.cause)
    verdict = inquiry.examiner.examine(question, inquiry.aside)
    if verdict is None:
        return
    inquiry.verdicts[station] = verdict
    is_blameless = verdict.blame.get(station, 0) < 1 - CONVINCING
    is_shown = is_convincing(verdict, station)
    if is_blameless and verdict.unchanged_match >= _HEALTHY_MATCH:
        _readmit(inquiry, station, segment, verdict)
    elif is_shown and verdict.cause is segment.cause:
        _revise(inquiry, station, segment, verdict)
    elif is_shown and is_long and _supersedes(inquiry, verdict, segment.cause):
        _readmit(inquiry, station, segment, verdict)
        inquiry.casebook.note(station, verdict)
        inquiry.casebook.accept(station, verdict)
    is_daily = (history.now + 1) % network.day_ticks == 0
    if is_daily and history.timeline.ongoing(station, Cause.UNEXPLAINED):
        find_far_error(inquiry, station, max(first, int(history.ring_ticks[0])))


def _supersedes(inquiry: Inquiry, verdict: Verdict, standing: Cause) -> bool:
    if verdict.cause is Cause.UNEXPLAINED or len(verdict.stations) > 1 or standing in _ELSEWHERE:
        return False
    if verdict.cause.keeps_out and standing is not Cause.UNEXPLAINED:
        return False
    return inquiry.has_waited(verdict, verdict.cause) and verdict.restored >= _WELL_RESTORED


def _readmit(inquiry: Inquiry, station: int, segment: Segment, verdict: Verdict) -> None:
    tick_ns = inquiry.history.network.tick_ns
    inquiry.history.timeline.end(station, segment.cause, verdict.onset * tick_ns, tick_ns / SECOND)
    inquiry.casebook.mark([station])


def _revise(inquiry: Inquiry, station: int, segment: Segment, verdict: Verdict) -> None:
    """Take the new estimate, unless the old one rested on more data."""
    casebook = inquiry.casebook
    incident = casebook.incidents.get((station, segment.cause))
    if incident is None or verdict.ticks < incident.ticks - 1:
        return
    best = verdict.explanation
    casebook.note(station, verdict)
    if segment.cause is Cause.RESPONSE and best.sigma > segment.sigma:
        return  # The step at the onset shows a gain better than any later level does.
    value = verdict.unchanged_match if segment.cause is Cause.UNEXPLAINED else best.value
    inquiry.history.timeline.begin(station, replace(segment, value=value, sigma=best.sigma))
    casebook.changed.add(station)
