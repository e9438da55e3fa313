"""Known faults of stations, and how correlations are freed of them.

A clock error is the stamp minus the true time, so it is positive where a station stamps late.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.filters import delay
from noisemon.science.lag_windows import LagWindows
from noisemon.science.stack import Sums
from noisemon.science.window_power import slot_sums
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
        """The clock error at a time, whether or not the correction is in force then."""
        return self.offset_s + self.drift_s_per_day * (time_ns - self.start_ns) / DAY

    def changes_within(self, start_ns: int, end_ns: int) -> bool:
        """Whether the correction begins or ends strictly between the two times."""
        return start_ns < self.start_ns < end_ns or start_ns < self.end_ns < end_ns


class Adjustment(NamedTuple):
    """A station's clock error (stamp minus true time) and sign during one slot."""

    error_s: float
    sign: int


_HEALTHY = Adjustment(error_s=0.0, sign=1)
_KEPT_OUT = Adjustment(error_s=0.0, sign=0)


class Corrections:
    """All stations' corrections. Those of one station add up where they overlap."""

    def __init__(self, corrections: Iterable[Correction] = ()) -> None:
        self.by_station: dict[str, list[Correction]] = defaultdict(list)
        for correction in corrections:
            self.by_station[correction.station].append(correction)

    def at(self, station: str, time_ns: int) -> Adjustment:
        """The sum of the errors, and the product of the signs, that are in force at a time."""
        error_s, sign = _HEALTHY
        for correction in self.by_station.get(station, ()):
            if correction.start_ns <= time_ns < correction.end_ns:
                error_s += correction.error_s(time_ns)
                sign *= correction.sign
        return Adjustment(error_s, sign)

    def during(self, start_ns: int, end_ns: int, step_s: float) -> dict[str, Adjustment]:
        """The stations that need adjusting in a slot, with errors rounded to `step_s`.

        The error is that at the middle of the slot. Rounding spares the stacks a rebuild each
        time that a drift is refitted. A station whose fault begins or ends inside the slot is
        kept out of it.
        """
        middle_ns = (start_ns + end_ns) // 2
        adjustments = {}
        for station, corrections in self.by_station.items():
            error_s, sign = self.at(station, middle_ns)
            rounded = Adjustment(round(error_s / step_s) * step_s, sign)
            changes = any(each.changes_within(start_ns, end_ns) for each in corrections)
            if changes or sign == 0:
                adjustments[station] = _KEPT_OUT
            elif rounded != _HEALTHY:
                adjustments[station] = rounded
        return adjustments


def pair_adjustments(
    adjustments: Mapping[str, Adjustment],
    stations: tuple[Array, Array],
    distance_km: Array,
    lag_windows: LagWindows,
) -> tuple[Array, Array]:
    """Each pair's shift in seconds, and its sign. `stations` holds the codes of A and of B.

    All arrays are (pairs,). A clock error moves C_AB by error_B - error_A. The sign is 0 if either
    station is to be kept out, or if the shift has carried the surface wave out of the lag range.
    """
    stations_a, stations_b = stations
    shift_s = np.zeros(len(distance_km))
    sign = np.ones(len(distance_km), np.float32)
    for station, adjustment in adjustments.items():
        is_a = stations_a == station
        is_b = stations_b == station
        shift_s[is_a] -= adjustment.error_s
        shift_s[is_b] += adjustment.error_s
        sign[is_a] *= adjustment.sign
        sign[is_b] *= adjustment.sign
    _, signal_end_s = lag_windows.signal_window_s(distance_km)
    spare_s = lag_windows.max_lag_samples / lag_windows.rate_hz - signal_end_s
    sign[np.abs(shift_s) > spare_s] = 0
    return shift_s, sign


def adjust(
    slot: Sums, shift_s: Array, sign: Array, distance_km: Array, lag_windows: LagWindows
) -> Sums:
    """Undo the `pair_adjustments` of one slot's rows: C(lag) becomes sign * C(lag + shift).

    The arrays are (pairs,), and no sign may be 0. `slot` itself is not changed.
    """
    rows = np.flatnonzero((shift_s != 0) | (sign != 1))
    if not len(rows):
        return slot
    traces = delay(slot.traces[rows], lag_windows.rate_hz, -shift_s[rows, None])
    traces *= sign[rows, None, None]
    # The power is measured again, since the shift has moved the traces within their lag windows.
    moved = slot_sums(
        slot.pair_ids[rows], traces, slot.seconds[rows], distance_km[rows], lag_windows
    )
    adjusted = replace(slot, traces=slot.traces.copy(), power=slot.power.copy())
    adjusted.traces[rows] = moved.traces
    adjusted.power[rows] = moved.power
    return adjusted
