"""Known faults of stations, and how correlations are freed of them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.convergence import LagWindows, slot_sums
from noisemon.science.filters import delay
from noisemon.science.stack import Sums
from noisemon.times import DAY


@dataclass(frozen=True)
class Correction:
    """From `start_ns` up to `end_ns`, the station's stamps were late by offset + drift * days.

    `sign` is -1 where its polarity was reversed, and 0 where its data must be kept out.
    """

    station: str
    start_ns: int
    end_ns: int
    offset_s: float = 0.0
    drift_s_per_day: float = 0.0
    sign: int = 1

    def error_s(self, time_ns: int) -> float:
        return self.offset_s + self.drift_s_per_day * (time_ns - self.start_ns) / DAY


class Adjustment(NamedTuple):
    """A station's clock error (stamp minus true time) and sign during one slot."""

    error_s: float
    sign: int


NONE = Adjustment(0.0, 1)


class Corrections:
    """All stations' corrections. Those of one station add up where they overlap."""

    def __init__(self, corrections: Iterable[Correction] = ()) -> None:
        self.by_station: dict[str, list[Correction]] = defaultdict(list)
        for correction in corrections:
            self.by_station[correction.station].append(correction)

    def at(self, station: str, time_ns: int) -> Adjustment:
        error_s, sign = NONE
        for each in self.by_station.get(station, ()):
            if each.start_ns <= time_ns < each.end_ns:
                error_s, sign = error_s + each.error_s(time_ns), sign * each.sign
        return Adjustment(error_s, sign)

    def during(self, start_ns: int, end_ns: int, step_s: float) -> dict[str, Adjustment]:
        """The stations that need adjusting in a slot, with errors rounded to `step_s`.

        Rounding spares the stacks a rebuild each time that a drift is refitted. A station whose
        fault begins or ends inside the slot is kept out of it.
        """
        found = {}
        for station, corrections in self.by_station.items():
            error_s, sign = self.at(station, (start_ns + end_ns) // 2)
            torn = any(start_ns < t < end_ns for c in corrections for t in (c.start_ns, c.end_ns))
            adjustment = Adjustment(round(error_s / step_s) * step_s, sign)
            found[station] = Adjustment(0.0, 0) if torn or not sign else adjustment
        return {station: each for station, each in found.items() if each != NONE}


def pair_faults(
    adjustments: Mapping[str, Adjustment],
    stations: tuple[Array, Array],
    distance_km: Array,
    lag_windows: LagWindows,
) -> tuple[Array, Array]:
    """Each pair's shift in seconds, and its sign. `stations` holds the codes of A and of B.

    A clock error moves C_AB by error_B - error_A. The sign is 0 if either station is to be kept
    out, or if the shift has carried the surface wave out of the lag range.
    """
    shift_s, sign = np.zeros(len(distance_km)), np.ones(len(distance_km), np.float32)
    for station, adjustment in adjustments.items():
        for side, codes in zip((-1, 1), stations, strict=True):
            own = codes == station
            shift_s[own] += side * adjustment.error_s
            sign[own] *= adjustment.sign
    spare_s = (
        lag_windows.max_lag / lag_windows.rate_hz - lag_windows.signal_window_s(distance_km)[1]
    )
    sign[np.abs(shift_s) > spare_s] = 0
    return shift_s, sign


def adjust(
    slot: Sums, shift_s: Array, sign: Array, distance_km: Array, lag_windows: LagWindows
) -> Sums:
    """Undo the `pair_faults` of one slot's rows. None of them may have sign 0."""
    rows = np.flatnonzero((shift_s != 0) | (sign != 1))
    if len(rows):
        traces = delay(slot.traces[rows], lag_windows.rate_hz, -shift_s[rows, None])
        traces *= sign[rows, None, None]
        moved = slot_sums(
            slot.pair_ids[rows], traces, slot.seconds[rows], distance_km[rows], lag_windows
        )
        slot = replace(slot, traces=slot.traces.copy(), power=slot.power.copy())
        slot.traces[rows], slot.power[rows] = moved.traces, moved.power
    return slot
