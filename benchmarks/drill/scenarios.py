"""The sixteen scenarios. A seed draws the stations, onsets and sizes of each.

The ranges and the hours allowed define the drill: scores are comparable only while they, and the
order of the random draws, stay as they are. The hours allow more for a fault that is small, or
that is older than any reference.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.drill.faults import Fault, Kind
from noisemon.times import DAY_S, HOUR_S, floor_to

Range = tuple[float, float]

MIN_STATIONS = 3
"""With fewer, no majority can say which station is wrong."""

ONSET_DAYS = (12, 16)

STEP_S = (0.8, 5.0)
STEP_ALLOWED_H = 24

SMALL_STEP_S = (0.35, 0.45)
SMALL_STEP_ALLOWED_H = 96

SHARED_STEP_S = (0.8, 1.5)

LEAP_SECOND_S = 1.0
LEAP_SECOND_LASTS_H = 50

HUGE_STEP_S = (1200.0, 3000.0)
HUGE_STEP_ALLOWED_H = 72

OLD_OFFSET_S = (8.0, 25.0)
OLD_OFFSET_ALLOWED_H = 240

SLOW_DRIFT_S_PER_DAY = (0.05, 0.08)
SLOW_DRIFT_ALLOWED_H = 336

FAST_DRIFT_S_PER_DAY = (0.4, 0.8)
FAST_DRIFT_ALLOWED_H = 144

REVERSAL_ALLOWED_H = 24

CORNER_PERIOD_S = (8.0, 14.0)
GAINS = (0.25, 0.5, 2.0, 4.0)
RESPONSE_ALLOWED_H = 48

LOCAL_NOISE_AMPLITUDE = 3.0
LOCAL_NOISE_ALLOWED_H = 24

CROSSED_ALLOWED_H = 72

VELOCITY_FALL = (0.01, 0.03)
VELOCITY_ALLOWED_H = 72


class Draws:
    """The random choices of one scenario."""

    def __init__(self, stations: Sequence[str], rng: np.random.Generator) -> None:
        self.rng = rng
        self.station_count = len(stations)
        self._healthy = [str(station) for station in rng.permutation(stations)]

    def station(self) -> str:
        """A station that has no fault yet."""
        return self._healthy.pop()

    def onset_s(self) -> int:
        """A whole second near the middle of the records."""
        return round(self.within(ONSET_DAYS) * DAY_S)

    def within(self, limits: Range) -> float:
        """A number between the limits."""
        return float(self.rng.uniform(*limits))

    def either_sign(self, limits: Range) -> float:
        """A number of either sign, whose size is between the limits."""
        sign = int(self.rng.choice([-1, 1]))
        return sign * self.within(limits)


def healthy(draws: Draws) -> list[Fault]:
    """The records as they are, which shows the alerts that no fault causes."""
    return []


def step(draws: Draws) -> list[Fault]:
    """One clock jumps by up to about a period of the microseism."""
    return [_later_step(draws, STEP_S, STEP_ALLOWED_H)]


def small_step(draws: Draws) -> list[Fault]:
    """One clock jumps by a small part of a period."""
    return [_later_step(draws, SMALL_STEP_S, SMALL_STEP_ALLOWED_H)]


def leap_second(draws: Draws) -> list[Fault]:
    """One clock misses a leap second at midnight, and is put right two days later."""
    midnight_s = floor_to(draws.onset_s(), DAY_S)
    fault = _clock_fault(draws, midnight_s, STEP_ALLOWED_H, offset_s=LEAP_SECOND_S)
    return [replace(fault, end_s=midnight_s + LEAP_SECOND_LASTS_H * HOUR_S)]


def beyond_the_lags(draws: Draws) -> list[Fault]:
    """One clock jumps so far that the arrivals leave the correlations."""
    return [_later_step(draws, HUGE_STEP_S, HUGE_STEP_ALLOWED_H)]


def wrong_from_the_start(draws: Draws) -> list[Fault]:
    """One clock is never right, so every reference holds its error."""
    offset_s = draws.either_sign(OLD_OFFSET_S)
    return [_clock_fault(draws, 0, OLD_OFFSET_ALLOWED_H, offset_s=offset_s)]


def slow_drift_from_the_start(draws: Draws) -> list[Fault]:
    """One clock runs free from the first day, slowly enough for a reference to follow it."""
    drift = draws.either_sign(SLOW_DRIFT_S_PER_DAY) / DAY_S
    return [_clock_fault(draws, 0, SLOW_DRIFT_ALLOWED_H, drift=drift)]


def fast_drift_from_the_start(draws: Draws) -> list[Fault]:
    """One clock runs free from the first day, fast enough to blur a reference."""
    drift = draws.either_sign(FAST_DRIFT_S_PER_DAY) / DAY_S
    return [_clock_fault(draws, 0, FAST_DRIFT_ALLOWED_H, drift=drift)]


def shared_step(draws: Draws) -> list[Fault]:
    """As many clocks jump together as still leaves a majority right."""
    onset_s = draws.onset_s()
    offset_s = draws.either_sign(SHARED_STEP_S)
    count = (draws.station_count - 1) // 2
    return [_clock_fault(draws, onset_s, STEP_ALLOWED_H, offset_s=offset_s) for _ in range(count)]


def reversal(draws: Draws) -> list[Fault]:
    """One station's records change sign."""
    fault = _later_fault(draws, Kind.POLARITY, REVERSAL_ALLOWED_H)
    return [replace(fault, gain=-1.0)]


def step_and_reversal(draws: Draws) -> list[Fault]:
    """One clock jumps, and another station is reversed, each at a time of its own."""
    return step(draws) + reversal(draws)


def other_sensor(draws: Draws) -> list[Fault]:
    """One station gets a sensor of a shorter period, which its metadata do not mention."""
    period_s = draws.within(CORNER_PERIOD_S)
    fault = _later_fault(draws, Kind.RESPONSE_CHANGE, RESPONSE_ALLOWED_H)
    return [replace(fault, highpass_hz=1 / period_s)]


def gain(draws: Draws) -> list[Fault]:
    """One digitiser is set to another gain, which its metadata do not mention."""
    factor = float(draws.rng.choice(GAINS))
    fault = _later_fault(draws, Kind.RESPONSE_CHANGE, RESPONSE_ALLOWED_H)
    return [replace(fault, gain=factor)]


def local_noise(draws: Draws) -> list[Fault]:
    """One station grows noisy, while its clock and its sensor stay right."""
    fault = _later_fault(draws, Kind.NOISE_LEVEL, LOCAL_NOISE_ALLOWED_H)
    return [replace(fault, added_noise=LOCAL_NOISE_AMPLITUDE)]


def crossed(draws: Draws) -> list[Fault]:
    """Two stations exchange their names."""
    onset_s = draws.onset_s()
    first = draws.station()
    second = draws.station()
    fault = Fault(
        station=first,
        records_from=second,
        kinds=(Kind.POSITION, Kind.UNEXPLAINED_CHANGE),
        allowed_h=CROSSED_ALLOWED_H,
        onset_s=onset_s,
    )
    return [fault, replace(fault, station=second, records_from=first)]


def slower_earth(draws: Draws) -> list[Fault]:
    """The velocity falls everywhere.

    If all clocks gain at one rate, every lag grows by that fraction: dt/t = -dv/v = drift.
    """
    onset_s = draws.onset_s()
    fault = Fault(
        station=None,
        kinds=(Kind.VELOCITY_CHANGE,),
        allowed_h=VELOCITY_ALLOWED_H,
        onset_s=onset_s,
        drift=draws.within(VELOCITY_FALL),
    )
    return [fault]


SCENARIOS: dict[str, Callable[[Draws], list[Fault]]] = {
    scenario.__name__: scenario
    for scenario in (
        healthy,
        step,
        small_step,
        leap_second,
        beyond_the_lags,
        wrong_from_the_start,
        slow_drift_from_the_start,
        fast_drift_from_the_start,
        shared_step,
        reversal,
        step_and_reversal,
        other_sensor,
        gain,
        local_noise,
        crossed,
        slower_earth,
    )
}


def generator_for(scenario: str, seed: int) -> np.random.Generator:
    """Random numbers that do not depend on which other scenarios run, or in what order."""
    return np.random.default_rng([seed, *scenario.encode()])


def _later_fault(draws: Draws, kind: Kind, allowed_h: float) -> Fault:
    """A fault with a drawn station and onset, which as yet changes nothing."""
    onset_s = draws.onset_s()
    return Fault(station=draws.station(), kinds=(kind,), allowed_h=allowed_h, onset_s=onset_s)


def _later_step(draws: Draws, sizes_s: Range, allowed_h: float) -> Fault:
    offset_s = draws.either_sign(sizes_s)
    return _clock_fault(draws, draws.onset_s(), allowed_h, offset_s=offset_s)


def _clock_fault(
    draws: Draws, onset_s: float, allowed_h: float, *, offset_s: float = 0.0, drift: float = 0.0
) -> Fault:
    return Fault(
        station=draws.station(),
        kinds=(Kind.CLOCK_ERROR,),
        allowed_h=allowed_h,
        onset_s=onset_s,
        offset_s=offset_s,
        drift=drift,
    )
