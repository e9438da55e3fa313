"""From measurements to episodes: when a clock counts as wrong, and when as right again."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from noisemon.science.clock.estimate import State

REASONS = {
    State.NO_DATA: "no data",
    State.LEARNING: "learning: the reference is not yet good enough",
    State.WEAK: "this stack does not match the reference well enough",
    State.AMBIGUOUS: "the network cannot tell which station is wrong",
}


@dataclass(frozen=True)
class Reading:
    """One station in one rolling stack. It is `brief` if it spans under a day, or began anew."""

    stack_s: int
    brief: bool
    error_s: float
    sigma_s: float
    state: State
    pairs: int

    @property
    def stands(self) -> bool:
        return self.state in (State.MEASURED, State.AMBIGUOUS)


class Jump(NamedTuple):
    """A sudden change of a station's clock, and the signal-to-noise ratio of its evidence."""

    time_ns: int
    snr: float


@dataclass
class Episode:
    """A time of suspected or `confirmed` clock error. Times are in nanoseconds.

    `first_s` is the error when it was confirmed, or just after its last jump.
    `against` counts the verdicts in a row that oppose its present standing. `jumps` lists the
    changes that were dated.
    """

    since_ns: int
    error_s: float = 0.0
    first_s: float | None = None
    sigma_s: float = 0.0
    stack_s: int = 0
    pairs: int = 0
    ambiguous: bool = False
    confirmed: bool = False
    against: int = 0
    jumps: list[Jump] = field(default_factory=list)

    def take(self, reading: Reading) -> None:
        self.error_s, self.sigma_s = reading.error_s, reading.sigma_s
        self.stack_s, self.pairs = reading.stack_s, reading.pairs
        self.ambiguous = reading.state is State.AMBIGUOUS


def judge(
    readings: Sequence[Reading], threshold_s: float, fault_s: float | None
) -> tuple[bool, Reading] | None:
    """Whether the clock is wrong, by the shortest stack that can say. None if none can.

    `fault_s` is the error of a fault in progress. The margins are wide because sources give the
    errors heavier tails than a Gaussian's, and each station is tested every hour.
    """
    for reading in filter(lambda each: each.stands, readings):
        size_s, sigma_s = abs(reading.error_s), reading.sigma_s
        sigmas = 5.0 if reading.brief else 4.5
        if size_s > max(threshold_s, threshold_s / 2 + sigmas * sigma_s):
            return True, reading
        if fault_s is not None and not (reading.brief and abs(fault_s) < 1.25 * threshold_s):
            gone = (
                size_s < max(0.75 * threshold_s, 2 * sigma_s)
                and abs(reading.error_s - fault_s) > 4 * sigma_s
            )
            if gone or (not reading.brief and size_s + sigma_s < 0.75 * threshold_s):
                return False, reading
    return None
