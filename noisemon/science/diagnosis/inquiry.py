"""What one step's examinations have found so far, and when a verdict counts as convincing."""

from dataclasses import dataclass, field, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Examiner, Question, Verdict
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.incident import PATIENCE_H
from noisemon.times import HOUR

CONVINCING = 0.97
"""The probability of some fault at a station that is acted on. With a fault or two a year in the
priors, that allows about one false alert in twenty station-years."""

_CAUSE_IS_CLEAR = 0.95
"""The cause itself needs only this. Two causes can be so alike that no data will ever tell them
apart by more than their priors do."""

LIKELY = 0.5

_MAY_BE_SHARED = frozenset({Cause.CLOCK, Cause.POLARITY, Cause.MEDIUM})


def is_convincing(verdict: Verdict, station: int) -> bool:
    """Whether the verdict shows that the station has a fault, and which."""
    if not verdict.cause.is_fault:
        return False
    if verdict.mirror:
        # Nothing is corrected for such a fault, so its cause need not be as clear.
        return verdict.fault_probability >= CONVINCING and verdict.cause_probability > LIKELY
    is_cause_clear = verdict.probability.get(station, 0) >= _CAUSE_IS_CLEAR
    return is_cause_clear and verdict.blame[station] >= CONVINCING


@dataclass
class Inquiry:
    """The examinations of one step."""

    casebook: Casebook
    examiner: Examiner
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    """The last on each station that was examined."""
    set_aside: set[int] = field(default_factory=set)
    """The stations whose change has been found but not yet corrected. They explain no other."""
    passed: set[int] = field(default_factory=set)
    """The stations that a verdict has dealt with."""
    supported: set[tuple[int, Cause]] = field(default_factory=set)
    """The suspected incidents that a verdict has borne out."""

    @property
    def history(self) -> History:
        """The data."""
        return self.casebook.history

    @property
    def kept_out(self) -> Array:
        """(stations,): those whose newest data cannot be corrected."""
        return np.asarray(self.history.believed_now().kept_out)

    @property
    def aside(self) -> Array:
        """(stations,): those that take no part in other stations' examinations."""
        return np.asarray(self.kept_out | self.history.layout.mask(list(self.set_aside)))

    def examine(self, question: Question) -> Verdict | None:
        """A change that several stations may share is examined again over the whole network."""
        verdict = self.examiner.examine(question, self.aside)
        layout = self.history.layout
        neighbourhood = layout.with_partners(layout.mask([question.station]))
        if verdict is None or question.everywhere or neighbourhood.all():
            return verdict
        is_settled = len(verdict.stations) == 1 and is_convincing(verdict, *verdict.stations)
        may_be_shared = verdict.cause in _MAY_BE_SHARED and verdict.cause_probability >= CONVINCING
        if is_settled or not may_be_shared:
            return verdict
        widened = replace(question, onset=verdict.onset, everywhere=True)
        return self.examiner.examine(widened, self.kept_out)

    def has_waited(self, verdict: Verdict, cause: Cause) -> bool:
        """Whether the verdict rests on as much data as that cause needs."""
        return verdict.ticks * self.history.network.tick_ns >= PATIENCE_H[cause] * HOUR
