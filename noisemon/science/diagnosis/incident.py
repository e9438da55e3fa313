"""The life of one fault at one station, as a state machine.

    SUSPECTED --faulty, for long enough--> CONFIRMED --healthy--> RECOVERING --healthy--> CLOSED
        |                                      ^                      |
        +--healthy or undecided--> DISMISSED   +-------faulty---------+

A suspicion needs unbroken support. A confirmed fault ends only on evidence of health, so a tick
that says nothing changes nothing.
"""

from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto

from noisemon.science.diagnosis.causes import Cause
from noisemon.times import HOUR

CONFIRMING_NS = HOUR
"""A verdict must be given again this much later, so that no single hour raises an alert."""

RECOVERING_NS = 2 * HOUR
"""A clock that comes right and fails again within this has had one fault."""

PATIENCE_H = {
    Cause.CLOCK: 2.5,
    Cause.POLARITY: 2.5,
    Cause.GAIN: 6,
    Cause.RESPONSE: 6,
    Cause.EXCHANGE: 6,
    Cause.POSITION: 30,
    Cause.OBLIQUE: 30,
    Cause.UNEXPLAINED: 30,
}
"""The data that each cause needs. The last three can be mimicked by a passing source, such as one
that California heard for 15 hours in May 2005, so they wait for twice that."""

MIMICKED = frozenset({Cause.POSITION, Cause.OBLIQUE, Cause.UNEXPLAINED})
"""These must also win on the later half of their data alone."""


class Stage(StrEnum):
    """Where an incident is in its life."""

    SUSPECTED = "suspected"
    CONFIRMED = "confirmed"
    RECOVERING = "recovering"
    CLOSED = "closed"
    DISMISSED = "dismissed"


class Sign(Enum):
    """What one tick says of an incident."""

    FAULTY = auto()
    HEALTHY = auto()
    UNDECIDED = auto()


@dataclass
class Incident:
    """One cause at one station. The timeline holds its course, and this what was made of it."""

    cause: Cause
    onset_ns: int
    stage: Stage
    since_ns: int
    """When it entered that stage."""
    probability: float | None = None
    runner_up: Cause | None = None
    """These two are None for a fault that an earlier release found."""
    pairs: int = 0
    ticks: float = 0.0
    """How much data its last examination had."""
    match: float | None = None
    """The share of their usual size that its waves had then, without any correction."""
    azimuth_deg: float | None = None
    corner_s: tuple[float, float] | None = None
    others: list[int] = field(default_factory=list)
    """The station that it was exchanged with, or those that may as well be the faulty ones."""
    shared: str | None = None
    """A name for the cause that it shares with other stations' incidents."""
    noticed_ns: int | None = None
    """When it became worth an alert. A clock that drifts may be followed for a while before."""

    @property
    def stands(self) -> bool:
        """Whether it is confirmed, and not yet closed."""
        return self.stage in {Stage.CONFIRMED, Stage.RECOVERING}

    @property
    def is_over(self) -> bool:
        """Whether nothing more can happen to it."""
        return self.stage in {Stage.CLOSED, Stage.DISMISSED}

    def note(self, sign: Sign, now_ns: int, has_waited: bool = True) -> None:
        """Go on to the next stage. A suspicion `has_waited` once it has the data that it needs."""
        stage = self._next(sign, now_ns - self.since_ns, has_waited)
        if stage is not self.stage:
            self.enter(stage, now_ns)

    def enter(self, stage: Stage, now_ns: int) -> None:
        """Go to a stage, whatever the present one."""
        self.stage = stage
        self.since_ns = now_ns

    def _next(self, sign: Sign, lasted_ns: int, has_waited: bool) -> Stage:
        match self.stage, sign:
            case Stage.SUSPECTED, Sign.FAULTY if has_waited and lasted_ns >= CONFIRMING_NS:
                return Stage.CONFIRMED
            case Stage.SUSPECTED, Sign.HEALTHY | Sign.UNDECIDED:
                return Stage.DISMISSED
            case Stage.CONFIRMED, Sign.HEALTHY:
                return Stage.RECOVERING
            case Stage.RECOVERING, Sign.FAULTY:
                return Stage.CONFIRMED
            case Stage.RECOVERING, Sign.HEALTHY if lasted_ns >= RECOVERING_NS:
                return Stage.CLOSED
            case _:
                return self.stage
