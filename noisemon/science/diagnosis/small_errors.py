"""Examine the clock errors that no single onset shows: small ones, and drifts from the start."""

import numpy as np

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Question, Verdict
from noisemon.science.diagnosis.incident import Stage
from noisemon.science.diagnosis.inquiry import CONVINCING, Inquiry, is_convincing
from noisemon.science.diagnosis.network import SHORT_HOURS
from noisemon.science.diagnosis.rulings import rule
from noisemon.science.diagnosis.screening import Symptom
from noisemon.science.diagnosis.suspects import EXAMINATIONS, screen
from noisemon.science.diagnosis.timeline import Segment
from noisemon.science.diagnosis.trends import DailyErrors, weigh_trends
from noisemon.times import DAY

_TREND_H = 6
"""The run of each station's days is weighed this often."""

_CONVINCING_LOG_ODDS = float(np.log(CONVINCING / (1 - CONVINCING)))

_LEAST_END_H = 6
_MOST_END_H = 12
_ENDS_PER_AGE = 3
"""A new station's first and newest hours are each a third of its data, within those limits."""


def examine_trends(inquiry: Inquiry) -> None:
    """Only a station with higher odds than its partners, since its drift leaks into theirs."""
    history = inquiry.history
    if not history.is_multiple_of(_TREND_H):
        return
    network = history.network
    layout = history.layout
    days = DailyErrors.of(history, inquiry.examiner.scatter)
    is_first = history.memory.first_tick >= days.first_day * network.day_ticks
    trends = weigh_trends(days, network.least_error_s, is_first)
    waiting = [station for station, _ in inquiry.supported]
    covered = layout.with_partners(layout.mask([*inquiry.casebook.changed, *waiting]))
    # A clock that is known to be wrong has its course refitted anyway.
    covered |= (history.believed_now().error_s != 0) | inquiry.kept_out
    for trend in sorted(trends, key=lambda each: -each.log_odds):
        station = trend.station
        if trend.log_odds < _CONVINCING_LOG_ODDS or covered[station]:
            continue
        covered |= layout.with_partners(layout.mask([station]))
        inquiry.set_aside.discard(station)
        onset = trend.onset_day * network.day_ticks
        question = Question(station, onset, is_sudden=False, trend_log_odds=trend.log_odds)
        if verdict := inquiry.examine(question):
            rule(inquiry, verdict, station)


def examine_newcomers(inquiry: Inquiry) -> None:
    """Compare a new station's newest hours with its first, if its matches are suspect at all.

    A clock that drifts fast from the start blurs every longer stack, the reference included.
    """
    history = inquiry.history
    network = history.network
    layout = history.layout
    age = history.now + 1 - history.memory.first_tick
    is_new = (age >= _ENDS_PER_AGE * network.ticks(_LEAST_END_H)) & (age <= network.ring_ticks)
    is_new &= history.believed_now().error_s == 0
    if not is_new.any() or not history.is_multiple_of(SHORT_HOURS):
        return
    suspicions = [
        each
        for each in screen(inquiry, is_sudden=True)
        if is_new[each.station] and each.symptom is not Symptom.LEVEL
    ]
    covered = layout.mask(list(inquiry.casebook.changed))
    for suspicion in sorted(suspicions, key=lambda each: -each.score)[:EXAMINATIONS]:
        station = suspicion.station
        if covered[station]:
            continue
        covered |= layout.with_partners(layout.mask([station]))
        ticks = min(int(age[station]) // _ENDS_PER_AGE, network.ticks(_MOST_END_H))
        first_tick = int(history.memory.first_tick[station])
        earliest = range(first_tick, first_tick + ticks)
        question = Question(station, history.now + 1 - ticks, before=earliest)
        verdict = inquiry.examiner.examine(question, inquiry.kept_out)
        if verdict and verdict.cause is Cause.CLOCK and verdict.explanation.sign > 0:
            _accept_drifts(inquiry, verdict, earliest)


def _accept_drifts(inquiry: Inquiry, verdict: Verdict, earliest: range) -> None:
    """The shift between the two ends is taken for a drift. The refit may make a step of it."""
    history = inquiry.history
    casebook = inquiry.casebook
    tick_ns = history.network.tick_ns
    days_apart = (verdict.onset - earliest.start) * tick_ns / DAY
    for station in verdict.stations:
        first_tick = int(history.memory.first_tick[station])
        is_as_new = first_tick >= history.ring_ticks[0]
        is_followed = bool(history.timeline.of(station, Cause.CLOCK))
        if is_followed or not is_as_new or not is_convincing(verdict, station):
            continue
        ramp = Segment(
            Cause.CLOCK,
            onset_ns=first_tick * tick_ns,
            onset_sigma_s=None,
            sigma=verdict.explanation.sigma,
            drift_s_per_day=verdict.explanation.value / days_apart,
            attributed=not verdict.mirror,
        )
        casebook.note(station, verdict).enter(Stage.CONFIRMED, casebook.now_ns)
        casebook.add(station, ramp)
        inquiry.set_aside.discard(station)
