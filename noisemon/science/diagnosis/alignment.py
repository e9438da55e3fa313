"""Free correlations of what the timeline holds, so that they can be compared and summed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.diagnosis.timeline import Belief
from noisemon.science.filters import delay
from noisemon.science.stretch import stretch

_NEGLIGIBLE_SHIFT_SAMPLES = 1e-3
_NEGLIGIBLE_DVV = 1e-6
"""Less than this is not worth a transform."""

_MOST_SMEAR_PERIODS = 1.0
"""A day whose two ends are out of step by more shortest periods than this cannot be used."""


class Stack(NamedTuple):
    """(pairs, ..., lags) sums of ticks, and how many ticks' worth of data each holds."""

    traces: Array
    weight: Array


class Distortion(NamedTuple):
    """What the stations' states do to their pairs. The first axis is the pair.

    C(lag) has become sign * C((lag - shift) * (1 + dvv)). A station that is kept out has sign 0.
    """

    shift_s: Array
    sign: Array
    dvv: Array

    @classmethod
    def of(cls, layout: Layout, rows: Array, belief: Belief) -> "Distortion":
        """That of some pairs, as (rows, times)."""
        a = layout.a[rows]
        b = layout.b[rows]
        usable = ~(belief.kept_out[a] | belief.kept_out[b])
        return cls(
            shift_s=belief.error_s[b] - belief.error_s[a],
            sign=belief.sign[a] * belief.sign[b] * usable,
            dvv=(belief.dvv[a] + belief.dvv[b]) / 2,
        )


def undone(layout: Layout, traces: Array, distortion: Distortion) -> Array:
    """(pairs, ..., lags) traces without a (pairs,) distortion. They are changed in place."""
    rate_hz = layout.lag_windows.rate_hz
    inner_axes = (1,) * (traces.ndim - 2)
    shifted = np.abs(distortion.shift_s) * rate_hz > _NEGLIGIBLE_SHIFT_SAMPLES
    if shifted.any():
        shift_s = distortion.shift_s[shifted].reshape(-1, *inner_axes)
        traces[shifted] = delay(traces[shifted], rate_hz, -shift_s)
    stretched = np.abs(distortion.dvv) > _NEGLIGIBLE_DVV
    if stretched.any():
        opposite_dvv = 1 / (1 + distortion.dvv[stretched]) - 1
        traces[stretched] = stretch(traces[stretched], opposite_dvv)
    turned = distortion.sign != 1
    traces[turned] *= distortion.sign[turned].reshape(-1, 1, *inner_axes)
    return traces


def of_unit_noise(tick: Stack) -> Stack:
    """One tick's (pairs, lags) traces, scaled so that each one's mean square is its weight.

    Then no storm outweighs the other hours, and a sum of ticks has a known noise.
    """
    # Scaling to the peak first keeps the squares within the range of float32.
    peak = np.abs(tick.traces).max(axis=1, keepdims=True, initial=TINY)
    traces = tick.traces / peak
    mean_square = np.mean(np.square(traces), axis=1)
    weight = (tick.weight * (mean_square > 0)).astype(np.float32)
    traces *= np.sqrt(weight / np.maximum(mean_square, TINY))[:, None]
    return Stack(traces, weight)


@dataclass(frozen=True)
class Days:
    """Sums of whole days of some pairs, oldest first. Days are numbered from 1970.

    `traces` is (pairs, days, lags) and `weight` (pairs, days). `removed` is (pairs, days, 2): the
    distortion that was taken out of each day's first tick and of its last.
    """

    days: Array
    traces: Array
    weight: Array
    removed: Distortion

    def realigned(self, layout: Layout, believed: Distortion) -> Stack:
        """The days, freed of what is believed now in place of what was believed then.

        A day in which a change has since been found holds two states, and is left out.
        """
        shift_s = believed.shift_s - self.removed.shift_s
        # An end that was kept out when the day was summed says nothing of the rest.
        was_used = self.removed.sign != 0
        sign = np.where(was_used, believed.sign * self.removed.sign, np.nan)
        lowest_sign = np.fmin(sign[..., 0], sign[..., 1])
        highest_sign = np.fmax(sign[..., 0], sign[..., 1])
        shortest_s, _ = layout.lag_windows.bands_s[0]
        in_step = np.abs(shift_s[..., 1] - shift_s[..., 0]) < _MOST_SMEAR_PERIODS * shortest_s
        usable = in_step & (lowest_sign == highest_sign) & (lowest_sign != 0) & (self.weight > 0)
        further = Distortion(
            shift_s=(shift_s.mean(axis=2) * usable).ravel(),
            sign=np.where(usable, lowest_sign, 0).ravel(),
            dvv=((believed.dvv - self.removed.dvv).mean(axis=2) * usable).ravel(),
        )
        traces = undone(layout, self.traces.reshape(-1, layout.lags).copy(), further)
        return Stack(traces.reshape(self.traces.shape), self.weight * usable)
