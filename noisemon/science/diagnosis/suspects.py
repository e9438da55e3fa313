"""Examine the changes that the screening suspects, without asking the same question twice."""

from collections import Counter
from collections.abc import Iterable

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Question, Verdict
from noisemon.science.diagnosis.inquiry import Inquiry, is_convincing
from noisemon.science.diagnosis.memory import HISTORY_DAYS
from noisemon.science.diagnosis.rulings import rule
from noisemon.science.diagnosis.screening import Suspicion, Symptom, changed_levels, changed_matches

EXAMINATIONS = 6
_STATIONS_PER_FURTHER_EXAMINATION = 50
"""These bound one step's work. What is left waits for the next."""

_LEAST_SPAN_H = 2
"""A first verdict after this is in time for the earliest alert."""

_SAME_SPAN_SHARE = 0.25
"""Onsets that differ by less than this share of the span ask the same question."""

_HARMLESS = 0.1
"""With a lower probability of any fault, a verdict is harmless rather than undecided."""

_REST_SHARE = 1
_UNDECIDED_REST_SHARE = 1 / 8
_REST_SCORE_MARGIN = 1.5
"""After a harmless or an undecided verdict, a symptom rests until its span has grown by these
shares, or its score by this many sigmas."""


def examine_open_suspicions(inquiry: Inquiry) -> None:
    """An incident that waits to be confirmed is examined at every tick, screened or not."""
    history = inquiry.history
    suspected = list(inquiry.casebook.suspected())
    sharing = Counter((each.cause, each.onset_ns) for _, each in suspected)
    for station, incident in suspected:
        if station in inquiry.passed:
            continue
        onset = max(incident.onset_ns // history.network.tick_ns, int(history.ring_ticks[0]))
        # Inside a group that has changed together, a station agrees with all its partners.
        is_shared = sharing[incident.cause, incident.onset_ns] > 1 and not incident.cause.keeps_out
        if verdict := inquiry.examine(Question(station, onset, everywhere=is_shared)):
            rule(inquiry, verdict, station)
    inquiry.casebook.remeasure()


def examine_suspects(inquiry: Inquiry, is_sudden: bool) -> None:
    """The most suspect first. Its change may explain others, so they are then screened anew."""
    stations = inquiry.history.layout.stations
    suspicions = screen(inquiry, is_sudden)
    answered: set[Suspicion] = set()
    for _ in range(EXAMINATIONS + stations // _STATIONS_PER_FURTHER_EXAMINATION):
        waiting = _due(inquiry, (each for each in suspicions if each not in answered), is_sudden)
        if not waiting:
            return
        # A step in level dates a change better than the matches do, so it comes first.
        first = max(waiting, key=lambda each: (each.symptom is Symptom.LEVEL, each.score))
        alike = _answered_with(inquiry, first, waiting)
        answered.update(alike)
        verdict = inquiry.examine(Question(first.station, first.onset, is_sudden))
        if verdict is None:
            continue
        if is_sudden:
            _let_rest(inquiry, alike, verdict)
        if rule(inquiry, verdict, first.station):
            inquiry.casebook.remeasure()
            suspicions = screen(inquiry, is_sudden)


def screen(inquiry: Inquiry, is_sudden: bool) -> list[Suspicion]:
    """Sudden changes are looked for in the ring's ticks, and gradual ones in the days."""
    history = inquiry.history
    layout = history.layout
    blocks = history.ring() if is_sudden else history.days().only(slice(-HISTORY_DAYS, None))
    blocks = blocks.where(~layout.touching(inquiry.aside)[:, None])
    strength = history.strength(history.series())
    floor_rad = inquiry.examiner.scatter.side_floor_rad
    suspicions = changed_matches(layout, blocks, strength, floor_rad, history.network.day_ticks)
    if not is_sudden:
        return suspicions
    by_levels = changed_levels(inquiry.examiner.levels, history.ring_ticks)
    # The levels were measured before this step, so they still hold a gain that it has found.
    return suspicions + [each for each in by_levels if each.station not in inquiry.casebook.changed]


def _due(inquiry: Inquiry, suspicions: Iterable[Suspicion], is_sudden: bool) -> list[Suspicion]:
    history = inquiry.history
    aside = inquiry.aside

    def is_due(suspicion: Suspicion) -> bool:
        if suspicion.station in inquiry.passed or aside[suspicion.station]:
            return False
        if history.now + 1 - suspicion.onset < history.network.ticks(_LEAST_SPAN_H):
            return False
        place = suspicion.station, suspicion.symptom
        has_worsened = suspicion.score > history.memory.rest_score[place] + _REST_SCORE_MARGIN
        has_rested = history.now >= history.memory.rest_until[place]
        is_new = suspicion.onset > history.memory.rest_since[place]
        is_resting = is_sudden and suspicion.symptom is not Symptom.LEVEL
        return bool(not is_resting or has_worsened or has_rested or is_new)

    return list(filter(is_due, suspicions))


def _answered_with(
    inquiry: Inquiry, examined: Suspicion, suspicions: list[Suspicion]
) -> list[Suspicion]:
    """One examination covers about the same span of the station, and of its partners' matches."""
    layout = inquiry.history.layout
    is_near = layout.with_partners(layout.mask([examined.station]))
    tolerance = _SAME_SPAN_SHARE * (inquiry.history.now + 1 - examined.onset)

    def is_covered(each: Suspicion) -> bool:
        is_of_partner = is_near[each.station] and each.symptom is not Symptom.LEVEL
        is_same_span = abs(each.onset - examined.onset) <= tolerance
        return bool(is_same_span and (each.station == examined.station or is_of_partner))

    return list(filter(is_covered, suspicions))


def _let_rest(inquiry: Inquiry, suspicions: list[Suspicion], verdict: Verdict) -> None:
    if any(is_convincing(verdict, station) for station in verdict.stations):
        return
    history = inquiry.history
    is_harmless = verdict.fault_probability < _HARMLESS and verdict.cause is not Cause.MEDIUM
    share = _REST_SHARE if is_harmless else _UNDECIDED_REST_SHARE
    for each in suspicions:
        place = each.station, each.symptom
        span = history.now + 1 - each.onset
        history.memory.rest_until[place] = history.now + 1 + int(share * span)
        history.memory.rest_since[place] = history.now
        history.memory.rest_score[place] = each.score
