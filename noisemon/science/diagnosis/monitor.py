"""One step of the diagnosis, after the history has taken in the newest ticks."""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.diagnosis import inheritance
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Examiner, Verdict
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.incident import Sign
from noisemon.science.diagnosis.inherited import Inherited
from noisemon.science.diagnosis.inquiry import Inquiry
from noisemon.science.diagnosis.levels import Levels, pair_differences_db
from noisemon.science.diagnosis.memory import HISTORY_DAYS
from noisemon.science.diagnosis.network import SHORT_HOURS
from noisemon.science.diagnosis.refit import refit_clocks
from noisemon.science.diagnosis.review import review_kept_out
from noisemon.science.diagnosis.scatter import Scatter, learn_scatter
from noisemon.science.diagnosis.small_errors import examine_newcomers, examine_trends
from noisemon.science.diagnosis.suspects import examine_open_suspicions, examine_suspects
from noisemon.science.diagnosis.timeline import Segment
from noisemon.science.robust import median
from noisemon.times import SECOND

_YOUNG_DAYS = 2
_YOUNG_LEARNING_H = 6
"""The scatter is learnt once a day, and this often while the network is that young."""

_MOVED_DEG = 1e-4
"""About 10 m. A smaller change of the stated place is rounding."""


@dataclass(frozen=True)
class Findings:
    """What one step found, besides what it wrote into the casebook and the timeline."""

    verdicts: dict[int, Verdict]
    inherited: list[Inherited] | None
    """None unless inherited faults were looked for."""


def diagnose(casebook: Casebook, is_new_day: bool) -> Findings:
    """Look for changes, follow the faults that are known, and move every incident on."""
    history = casebook.history
    network = history.network
    _follow_coordinates(casebook)
    _follow_trust(casebook)
    is_young = history.memory.stored_weight.max() < _YOUNG_DAYS * network.day_ticks
    if is_new_day or (is_young and history.is_multiple_of(_YOUNG_LEARNING_H)):
        learn_scatter(history)
    if is_new_day:
        _learn_usual_levels(history)
    scatter = Scatter.recalled(history)

    inquiry = Inquiry(casebook, Examiner(history, scatter, levels_of(history)))
    _look_for_changes(inquiry, is_new_day)
    casebook.remeasure()
    drifting = [
        station for station, each in history.timeline.all_ongoing() if each.cause is Cause.CLOCK
    ]
    if not history.is_multiple_of(SHORT_HOURS):
        drifting = [station for station in drifting if station in casebook.changed]
    refit_clocks(casebook, scatter, [each for each in drifting if each not in inquiry.set_aside])

    found = None
    # A change that is not yet corrected would pass for an old fault, so those are waited for.
    if inheritance.is_due(history) and not any(casebook.suspected()):
        found = inheritance.find_inherited(casebook)
        casebook.remeasure()
    casebook.follow_timeline()
    return Findings(inquiry.verdicts, found)


def levels_of(history: History) -> Levels:
    """The stations' levels against their partners', less the known changes of gain."""
    memory = history.memory
    ring_db = pair_differences_db(history.layout, history.levels_db())
    days_db = memory.day_difference_db[:, -HISTORY_DAYS:]
    day_ticks = history.network.day_ticks
    return Levels.of(history.layout, ring_db, days_db, memory.usual_difference_db, day_ticks)


def _look_for_changes(inquiry: Inquiry, is_new_day: bool) -> None:
    """Sudden changes first, since they would pass for gradual ones, and recoveries last."""
    examine_open_suspicions(inquiry)
    examine_suspects(inquiry, is_sudden=True)
    if is_new_day:
        inquiry.passed.clear()
        examine_suspects(inquiry, is_sudden=False)
    examine_trends(inquiry)
    examine_newcomers(inquiry)
    for station, incident in list(inquiry.casebook.suspected()):
        if (station, incident.cause) not in inquiry.supported:
            incident.note(Sign.UNDECIDED, inquiry.casebook.now_ns)
    review_kept_out(inquiry)


def _learn_usual_levels(history: History) -> None:
    """A pair that is kept out, or has no day left, keeps what it had."""
    usual_db = history.memory.usual_difference_db
    median_db = median(history.memory.day_difference_db[:, -HISTORY_DAYS:], axis=1)
    is_kept_out = history.layout.touching(history.believed_now().kept_out)[:, None]
    usual_db[:] = np.where(np.isfinite(median_db) & ~is_kept_out, median_db, usual_db)


def _follow_coordinates(casebook: Casebook) -> None:
    """New coordinates answer a position alert. The station then learns its references afresh."""
    history = casebook.history
    place = np.stack([history.network.lat, history.network.lon], axis=1)
    has_moved = (np.abs(place - history.memory.place) > _MOVED_DEG).any(axis=1)
    for station in np.flatnonzero(has_moved).tolist():
        if segment := history.timeline.ongoing(station, Cause.POSITION):
            # If the coordinates were only mistyped, nothing was ever wrong with the data.
            end_ns = segment.onset_ns if segment.is_inherited else casebook.now_ns
            history.timeline.end(station, Cause.POSITION, end_ns, history.network.tick_ns / SECOND)
            history.forget(station)
            casebook.changed.add(station)
    history.memory.place[:] = place


def _follow_trust(casebook: Casebook) -> None:
    """A station that has come to be trusted settles a fault that the network could not place."""
    history = casebook.history
    timeline = history.timeline
    trusted = history.network.trusted
    unplaced = [
        (station, incident)
        for station, incident in casebook.standing()
        if incident.others and incident.cause in {Cause.CLOCK, Cause.POLARITY}
    ]
    for others in {tuple(incident.others) for _, incident in unplaced}:
        group = [(station, each) for station, each in unplaced if tuple(each.others) == others]
        is_cleared = any(trusted[station] for station, _ in group)
        if not (is_cleared or trusted[list(others)].any()):
            continue
        for station, incident in group:
            incident.others = []
            own = timeline.of(station, incident.cause)
            unattributed = [replace(each, attributed=True) for each in own if not each.attributed]
            kept = [each for each in own if each.attributed]
            timeline.put(station, incident.cause, kept if is_cleared else [*kept, *unattributed])
            if is_cleared:
                del casebook.incidents[station, incident.cause]
        if is_cleared:
            for other in others:
                casebook.incidents[other, incident.cause] = replace(incident, others=[])
                for segment in unattributed:
                    timeline.begin(other, _opposite(segment))
        casebook.mark([*others, *(station for station, _ in group)])
    casebook.remeasure()


def _opposite(segment: Segment) -> Segment:
    if segment.cause is Cause.POLARITY:
        return segment
    return replace(segment, value=-segment.value, drift_s_per_day=-segment.drift_s_per_day)
