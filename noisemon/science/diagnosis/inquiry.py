"""One step's search for changes: screen, examine, and act on the verdicts."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Examiner, Question, Verdict
from noisemon.science.diagnosis.history import LEAST_REFERENCE_TICKS, History
from noisemon.science.diagnosis.incident import MIMICKED, PATIENCE_H, Sign, Stage
from noisemon.science.diagnosis.memory import HISTORY_DAYS
from noisemon.science.diagnosis.network import SHORT_HOURS
from noisemon.science.diagnosis.screening import Suspicion, Symptom, changed_levels, changed_matches
from noisemon.science.diagnosis.timeline import Segment
from noisemon.science.diagnosis.trends import DailyErrors, weigh_trends
from noisemon.times import DAY, HOUR, SECOND

CONVINCING = 0.97
"""The probability at which a verdict is acted on. Each station is tried every hour."""

_CAUSE_IS_CLEAR = 0.95
"""It is that of some fault at the station. The cause itself needs only this: two causes can be so
alike that no data will ever tell them apart by more than their priors do."""

_CONVINCING_TREND_LOG_ODDS = float(np.log(CONVINCING / (1 - CONVINCING)))

_TREND_H = 6
"""The run of each station's days is weighed this often."""

_LEAST_END_H = 6
_MOST_END_H = 12
_ENDS_PER_AGE = 3
"""A new station's first and newest hours are each a third of its data, within those limits."""

_SUSPECT = 0.85
"""From here on an incident is opened, so that the next convincing verdict can confirm it."""

_LIKELY = 0.5
_UNLIKELY = 0.1

_SMALL_GROUP = 5

_SAME_SPAN_SHARE = 0.25

_EXAMINATIONS = 6
_STATIONS_PER_FURTHER_EXAMINATION = 50
"""These bound one step's work. What is left waits for the next."""

_REST_SHARE = 1
_UNDECIDED_REST_SHARE = 1 / 8
_REST_SCORE_MARGIN = 1.5
"""After a harmless or an undecided verdict, a symptom rests until its span has grown by these
shares, or its score by this many sigmas."""

_LEAST_MEDIUM_RAD = 0.1
"""A change of the medium that turns the typical arrival by less does no harm if it is left in."""

_FAR_SEARCH_H = 6
"""The records are searched once a match has been lost for so long, and again as often."""

_REVIEW_H = 6
"""A station that is kept out is examined this often: over that time, and in turn over a day."""

_REVIEWS_PER_LONG_REVIEW = 2

_HEALTHY_MATCH = 0.55
"""A station is readmitted only if it has this share of its waves back."""

_WELL_RESTORED = 0.75
"""Another cause takes the place of a known one only if it brings back this share of the waves."""

_REVISION_H = 3
"""A change that begins this near to a revision of the metadata is put down to that revision."""


@dataclass
class Inquiry:
    """`verdicts` collects this step's last verdict on each station that was examined."""

    casebook: Casebook
    examiner: Examiner
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    set_aside: set[int] = field(default_factory=set)
    """The stations whose change has been found but not yet corrected. They explain no other."""
    passed: set[int] = field(default_factory=set)
    """The stations that a verdict has dealt with."""
    answered: set[Suspicion] = field(default_factory=set)
    supported: set[tuple[int, Cause]] = field(default_factory=set)

    @property
    def history(self) -> History:
        """The data."""
        return self.casebook.history

    def run(self, is_new_day: bool) -> None:
        """Look for sudden changes, once a day for gradual ones, and for recoveries."""
        self._examine_again()
        self._examine_suspects(is_sudden=True)
        if is_new_day:
            self.passed = set()
            self._examine_suspects(is_sudden=False)
        if (self.history.now + 1) % self.history.network.ticks(_TREND_H) == 0:
            self._examine_trends()
        if (self.history.now + 1) % self.history.network.ticks(SHORT_HOURS) == 0:
            self._examine_newcomers()
        for station, incident in list(self.casebook.suspected()):
            if (station, incident.cause) not in self.supported:
                incident.note(Sign.UNDECIDED, self.casebook.now_ns)
        if (self.history.now + 1) % self.history.network.ticks(_REVIEW_H) == 0:
            for station, segment in self.history.timeline.all_ongoing():
                if segment.cause.keeps_out and not segment.is_inherited:
                    self._review(station, segment)

    def _examine_again(self) -> None:
        """An incident that waits to be confirmed is examined at every tick, screened or not."""
        tick_ns = self.history.network.tick_ns
        suspected = list(self.casebook.suspected())
        sharing = Counter((each.cause, each.onset_ns) for _, each in suspected)
        for station, incident in suspected:
            onset = max(incident.onset_ns // tick_ns, int(self.history.ring_ticks[0]))
            # Inside a group that has changed together, a station agrees with all its partners.
            is_shared = (
                sharing[incident.cause, incident.onset_ns] > 1 and not incident.cause.keeps_out
            )
            question = Question(station, onset, everywhere=is_shared)
            if station not in self.passed and (verdict := self._examine(question)):
                self._has_found_change(verdict, station, alike=[])
        self.casebook.remeasure()

    def _examine_suspects(self, is_sudden: bool) -> None:
        """The most suspect first. Its change may explain others, so they are screened anew."""
        stations = self.history.layout.stations
        suspicions = self._screen(is_sudden)
        for _ in range(_EXAMINATIONS + stations // _STATIONS_PER_FURTHER_EXAMINATION):
            waiting = [each for each in suspicions if self._is_due(each, is_sudden)]
            if not waiting:
                return
            # A step in level dates a change better than the matches do, so it comes first.
            first = max(waiting, key=lambda each: (each.symptom is Symptom.LEVEL, each.score))
            verdict = self._examine(Question(first.station, first.onset, is_sudden))
            alike = [each for each in waiting if self._is_answered_by(each, first)]
            self.answered.update(alike)
            if verdict is not None and self._has_found_change(verdict, first.station, alike):
                self.casebook.remeasure()
                suspicions = self._screen(is_sudden)

    def _examine_trends(self) -> None:
        """Only a station with higher odds than its partners, since its drift leaks into theirs."""
        history = self.history
        network = history.network
        layout = history.layout
        days = DailyErrors.of(history, self.examiner.scatter)
        is_first = history.memory.first_tick >= days.first_day * network.day_ticks
        trends = weigh_trends(days, network.least_error_s, is_first)
        is_followed = history.believed(np.array([history.now])).error_s[:, 0] != 0
        waiting = [station for station, _ in self.supported]
        covered = layout.with_partners(layout.mask([*self.casebook.changed, *waiting]))
        for trend in sorted(trends, key=lambda each: -each.log_odds):
            station = trend.station
            if trend.log_odds < _CONVINCING_TREND_LOG_ODDS:
                return
            # A clock that is known to be wrong has its course refitted anyway.
            if covered[station] or is_followed[station] or self._is_kept_out[station]:
                continue
            covered |= layout.with_partners(layout.mask([station]))
            self.set_aside.discard(station)
            onset = trend.onset_day * network.day_ticks
            question = Question(station, onset, is_sudden=False, trend_log_odds=trend.log_odds)
            if verdict := self._examine(question):
                self._has_found_change(verdict, station, alike=[])

    def _examine_newcomers(self) -> None:
        """Compare a new station's newest hours with its first, if its matches are suspect at all.

        A clock that drifts fast from the start blurs every longer stack, the reference included.
        """
        history = self.history
        network = history.network
        first_tick = history.memory.first_tick
        age = history.now + 1 - first_tick
        least_ticks = network.ticks(_LEAST_END_H)
        is_new = (age >= _ENDS_PER_AGE * least_ticks) & (age <= network.ring_ticks)
        is_new &= history.believed(np.array([history.now])).error_s[:, 0] == 0
        if not is_new.any():
            return
        suspicions = [each for each in self._screen(is_sudden=True) if is_new[each.station]]
        covered = history.layout.mask(list(self.casebook.changed))
        for suspicion in sorted(suspicions, key=lambda each: -each.score)[:_EXAMINATIONS]:
            station = suspicion.station
            if covered[station] or suspicion.symptom is Symptom.LEVEL:
                continue
            covered |= history.layout.with_partners(history.layout.mask([station]))
            ticks = min(
                int(age[station]) // _ENDS_PER_AGE, _MOST_END_H // _LEAST_END_H * least_ticks
            )
            earliest = range(first_tick[station], first_tick[station] + ticks)
            question = Question(station, history.now + 1 - ticks, before=earliest)
            verdict = self.examiner.examine(question, self._is_kept_out)
            if verdict and verdict.cause is Cause.CLOCK and verdict.explanation.sign > 0:
                self._accept_drifts(verdict, earliest)

    def _accept_drifts(self, verdict: Verdict, earliest: range) -> None:
        tick_ns = self.history.network.tick_ns
        days_apart = (verdict.onset - earliest.start) * tick_ns / DAY
        for station in verdict.stations:
            is_as_new = self.history.memory.first_tick[station] >= self.history.ring_ticks[0]
            is_followed = self.history.timeline.of(station, Cause.CLOCK)
            if _is_convincing(verdict, station) and is_as_new and not is_followed:
                ramp = Segment(
                    Cause.CLOCK,
                    onset_ns=int(self.history.memory.first_tick[station]) * tick_ns,
                    onset_sigma_s=None,
                    sigma=verdict.explanation.sigma,
                    drift_s_per_day=verdict.explanation.value / days_apart,
                    attributed=not verdict.mirror,
                )
                self.casebook.note(station, verdict).enter(Stage.CONFIRMED, self.casebook.now_ns)
                self.casebook.add(station, ramp)
                self.set_aside.discard(station)

    def _screen(self, is_sudden: bool) -> list[Suspicion]:
        history = self.history
        layout = history.layout
        blocks = history.ring() if is_sudden else history.days().only(slice(-HISTORY_DAYS, None))
        blocks = blocks.where(~layout.touching(self._aside)[:, None])
        strength = history.strength(history.series())
        floor_rad = self.examiner.scatter.side_floor_rad
        suspicions = changed_matches(layout, blocks, strength, floor_rad, history.network.day_ticks)
        if not is_sudden:
            return suspicions
        by_levels = changed_levels(self.examiner.levels, history.ring_ticks)
        return suspicions + [
            each for each in by_levels if each.station not in self.casebook.changed
        ]

    @property
    def _aside(self) -> Array:
        return np.asarray(self._is_kept_out | self.history.layout.mask(list(self.set_aside)))

    @property
    def _is_kept_out(self) -> Array:
        return np.asarray(self.history.believed(np.array([self.history.now])).kept_out[:, 0])

    def _is_due(self, suspicion: Suspicion, is_sudden: bool) -> bool:
        station = suspicion.station
        memory = self.history.memory
        if station in self.passed or suspicion in self.answered or self._aside[station]:
            return False
        place = station, suspicion.symptom
        has_worsened = suspicion.score > memory.rest_score[place] + _REST_SCORE_MARGIN
        return bool(not is_sudden or has_worsened or self.history.now >= memory.rest_until[place])

    def _is_answered_by(self, suspicion: Suspicion, examined: Suspicion) -> bool:
        """One examination covers the station's partners too, for about the same span."""
        layout = self.history.layout
        if suspicion.station != examined.station:
            is_partner = layout.with_partners(layout.mask([examined.station]))[suspicion.station]
            if suspicion.symptom is Symptom.LEVEL or not is_partner:
                return False
        span = self.history.now + 1 - examined.onset
        return abs(suspicion.onset - examined.onset) <= _SAME_SPAN_SHARE * span

    def _has_found_change(self, verdict: Verdict, examined: int, alike: list[Suspicion]) -> bool:
        """Act on a verdict. Returns whether it has found a change that bears on other stations."""
        self.verdicts |= dict.fromkeys([examined, *verdict.stations[:1]], verdict)
        if verdict.cause is Cause.MEDIUM and self._follows_medium(verdict):
            return True
        if verdict.is_sudden and not any(_is_convincing(verdict, i) for i in verdict.stations):
            is_harmless = verdict.fault_probability < _UNLIKELY
            self._let_rest(alike, _REST_SHARE if is_harmless else _UNDECIDED_REST_SHARE)
        if not verdict.cause.is_fault or verdict.fault_probability < _LIKELY:
            return False
        own_verdicts = {
            station: self._own_verdict(station, verdict) for station in verdict.stations
        }
        for station, own in own_verdicts.items():
            self._act_on(station, own)
        return True

    def _own_verdict(self, station: int, shared: Verdict) -> Verdict:
        """A small group's verdict, unless the station on its own shows another fault.

        When several stations are serviced on one day, one explanation can half fit them all.
        """
        is_small_group = 1 < len(shared.stations) <= _SMALL_GROUP and not shared.mirror
        if not is_small_group or shared.cause.keeps_out or shared.probability[station] < _SUSPECT:
            return shared
        others = self.history.layout.mask([each for each in shared.stations if each != station])
        question = Question(station, shared.onset, shared.is_sudden)
        alone = self.examiner.examine(question, self._is_kept_out | others)
        is_other_fault = alone is not None and alone.cause.is_fault and alone.stations == [station]
        if alone is None or not is_other_fault or alone.probability[station] < _LIKELY:
            return shared
        return shared if alone.cause is shared.cause else alone

    def _examine(self, question: Question) -> Verdict | None:
        """A change that several stations may share is examined again over the whole network."""
        verdict = self.examiner.examine(question, self._aside)
        layout = self.history.layout
        is_whole = (
            question.everywhere or layout.with_partners(layout.mask([question.station])).all()
        )
        if verdict is None or is_whole:
            return verdict
        may_be_shared = verdict.cause in {Cause.CLOCK, Cause.POLARITY, Cause.MEDIUM}
        is_settled = len(verdict.stations) == 1 and _is_convincing(verdict, *verdict.stations)
        if not may_be_shared or is_settled or verdict.cause_probability < CONVINCING:
            return verdict
        widened = replace(question, onset=verdict.onset, everywhere=True)
        return self.examiner.examine(widened, self._is_kept_out)

    def _let_rest(self, suspicions: list[Suspicion], share: float) -> None:
        history = self.history
        for each in suspicions:
            place = each.station, each.symptom
            span = history.now + 1 - each.onset
            history.memory.rest_until[place] = history.now + 1 + int(share * span)
            history.memory.rest_score[place] = each.score

    def _follows_medium(self, verdict: Verdict) -> bool:
        """Take a clear change of the medium out of the data. It is no fault, so no incident."""
        memory = self.history.memory
        travel_rad = np.median(np.abs(memory.omega * memory.lag_s))
        matters = abs(verdict.explanation.value) * travel_rad >= _LEAST_MEDIUM_RAD
        if not (matters and verdict.cause_probability >= CONVINCING):
            return False
        if not self._has_waited(verdict, Cause.CLOCK):
            self.set_aside.update(verdict.stations)
            return True
        for station in verdict.stations:
            self.casebook.accept(station, verdict)
        self.passed.update(verdict.stations)
        return True

    def _has_waited(self, verdict: Verdict, cause: Cause) -> bool:
        return verdict.ticks * self.history.network.tick_ns >= PATIENCE_H[cause] * HOUR

    def _act_on(self, station: int, verdict: Verdict) -> None:
        """A likely fault sets the station aside, and a convincing one moves its incident on."""
        casebook = self.casebook
        self.passed.add(station)
        if verdict.cause is Cause.UNEXPLAINED and self._is_found_far(station, verdict.onset):
            return
        is_convincing = _is_convincing(verdict, station)
        if not is_convincing and verdict.probability[station] < _SUSPECT:
            self.set_aside.add(station)
            return
        known = casebook.incidents.get((station, verdict.cause))
        has_waited = is_convincing and self._has_waited(verdict, verdict.cause)
        has_waited = has_waited and self._lasts(station, verdict)
        if known and known.stands:
            is_accepted = has_waited
        else:
            incident = casebook.note(station, verdict)
            self.supported.add((station, verdict.cause))
            incident.note(Sign.FAULTY, casebook.now_ns, has_waited)
            is_of_days = not verdict.is_sudden or self.history.network.day_ticks == 1
            if is_of_days and has_waited:
                incident.enter(Stage.CONFIRMED, casebook.now_ns)
            is_accepted = incident.stands
        if not is_accepted:
            self.set_aside.add(station)
        elif not (known and known.stands and known.noticed_ns) and self._is_revised(
            station, verdict
        ):
            del casebook.incidents[station, verdict.cause]
            self.history.forget(station)
        else:
            casebook.accept(station, verdict)

    def _lasts(self, station: int, verdict: Verdict) -> bool:
        """Whether a cause that a passing source can mimic is still seen in the newer data."""
        if verdict.cause not in MIMICKED:
            return True
        history = self.history
        half = min((history.now + 1 - verdict.onset) // 2, history.network.day_ticks)
        aside = self._aside & ~history.layout.mask(verdict.stations)
        later = self.examiner.examine(Question(station, history.now + 1 - max(half, 1)), aside)
        return (
            later is not None
            and later.probability.get(station, 0) > _LIKELY
            and later.cause is verdict.cause
        )

    def _is_revised(self, station: int, verdict: Verdict) -> bool:
        """New metadata change the correlations, and then it is the references that are wrong."""
        apart = abs(verdict.onset - self.history.memory.revised_tick[station])
        return bool(apart <= self.history.network.ticks(_REVISION_H))

    def _is_found_far(self, station: int, onset: int) -> bool:
        """Search the records for a clock error beyond the lags, and accept it if there is one."""
        history = self.history
        memory = history.memory
        layout = history.layout
        network = history.network
        since = max(onset - 1, int(memory.searched_tick[station]))
        if history.now - since < network.ticks(_FAR_SEARCH_H):
            return False
        memory.searched_tick[station] = history.now
        error_s = history.believed(np.array([history.now])).error_s[:, 0]
        unsound = (self._aside | (error_s != 0)) & ~layout.mask([station])
        rows = layout.pairs_of(station)
        ready = memory.reference_weight[rows] >= LEAST_REFERENCE_TICKS
        rows = rows[ready & ~layout.touching(unsound)[rows]]
        found = history.recordings.search_far(station, rows, memory.clean[rows], onset, error_s)
        if found is None:
            return False
        onset_ns = onset * network.tick_ns
        step = Segment(
            Cause.CLOCK,
            onset_ns,
            onset_sigma_s=network.tick_ns / SECOND,
            value=found.error_s - error_s[station],
            sigma=found.sigma_s,
            sudden=True,
        )
        history.timeline.end(station, Cause.UNEXPLAINED, onset_ns, 0.0)
        self.casebook.add(station, step)
        incident = self.casebook.confirmed(station, Cause.CLOCK, onset_ns)
        incident.probability = CONVINCING
        incident.runner_up = Cause.UNEXPLAINED
        incident.pairs = len(rows)
        incident.ticks = history.now + 1 - onset
        return True

    def _review(self, station: int, segment: Segment) -> None:
        """Readmit a station that is kept out, if its newest data are sound or can be corrected."""
        history = self.history
        network = history.network
        period = network.ticks(_REVIEW_H)
        is_long = (history.now + 1) % (_REVIEWS_PER_LONG_REVIEW * period) == 0
        first = segment.onset_ns // network.tick_ns
        onset = max(history.now + 1 - (network.day_ticks if is_long else period), first)
        verdict = self.examiner.examine(
            Question(station, onset, standing=segment.cause), self._aside
        )
        if verdict is None:
            return
        self.verdicts[station] = verdict
        is_clear = _is_convincing(verdict, station)
        if (
            verdict.blame.get(station, 0) < 1 - CONVINCING
            and verdict.unchanged_match >= _HEALTHY_MATCH
        ):
            self._readmit(station, segment, verdict)
        elif is_clear and verdict.cause is segment.cause:
            self._revise(station, segment, verdict)
        elif is_clear and is_long and self._supersedes(verdict, segment.cause):
            self._readmit(station, segment, verdict)
            self.casebook.note(station, verdict)
            self.casebook.accept(station, verdict)
        is_daily = (history.now + 1) % network.day_ticks == 0
        if is_daily and history.timeline.ongoing(station, Cause.UNEXPLAINED):
            self._is_found_far(station, max(first, int(history.ring_ticks[0])))

    def _supersedes(self, verdict: Verdict, standing: Cause) -> bool:
        if verdict.cause is Cause.UNEXPLAINED or len(verdict.stations) > 1:
            return False
        # At another site, the waves can look as a clock would make them.
        is_elsewhere = standing in {Cause.POSITION, Cause.EXCHANGE}
        may_replace = standing is Cause.UNEXPLAINED or not (verdict.cause.keeps_out or is_elsewhere)
        has_waited = self._has_waited(verdict, verdict.cause)
        return may_replace and has_waited and verdict.restored >= _WELL_RESTORED

    def _readmit(self, station: int, segment: Segment, verdict: Verdict) -> None:
        tick_ns = self.history.network.tick_ns
        self.history.timeline.end(station, segment.cause, verdict.onset * tick_ns, tick_ns / SECOND)
        self.casebook.mark([station])

    def _revise(self, station: int, segment: Segment, verdict: Verdict) -> None:
        """Take the new estimate, unless the old one rested on more data."""
        incident = self.casebook.incidents.get((station, segment.cause))
        if incident is None or verdict.ticks < incident.ticks - 1:
            return
        best = verdict.explanation
        if segment.cause is Cause.RESPONSE and best.sigma > segment.sigma:
            return  # The step at the onset shows a gain better than any later level does.
        self.casebook.note(station, verdict)
        value = verdict.unchanged_match if segment.cause is Cause.UNEXPLAINED else best.value
        self.history.timeline.begin(station, replace(segment, value=value, sigma=best.sigma))
        self.casebook.changed.add(station)


def _is_convincing(verdict: Verdict, station: int) -> bool:
    if not verdict.cause.is_fault:
        return False
    if verdict.mirror:
        # Nothing is corrected for such a fault, so its cause need not be as clear.
        return verdict.fault_probability >= CONVINCING and verdict.cause_probability > _LIKELY
    is_cause_clear = verdict.probability.get(station, 0) >= _CAUSE_IS_CLEAR
    return is_cause_clear and verdict.blame[station] >= CONVINCING
