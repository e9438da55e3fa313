"""Clock errors older than the reference, from the symmetry of the two sides.

Waves take as long from A to B as from B to A, so the two arrivals lie either side of
error_B - error_A. Uneven sources bias this more than they bias a change with time.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout

_OVERSAMPLING = 4
_LEAST_LIKENESS = 0.5
_LEAST_PAIRS = 3
_BIAS_PERIODS = 1 / 8 / 3**0.5
"""Sources can turn an arrival's phase by an eighth of a cycle (Lin et al. 2007, 6.2). This is the
rms of a bias that is equally likely to be anything up to that."""


@dataclass(frozen=True)
class StaticError:
    station: int
    error_s: float
    sigma_s: float
    pairs: int


def static_errors(layout: Layout, reference: Array) -> list[StaticError]:
    """For the stations that have at least three two-sided pairs in agreement.

    The clearest case is settled first, and the pairs of a station that is off take no further part.
    """
    lags = reference.shape[1]
    power = (
        np.abs(
            fft.rfft(reference * layout.lag_windows.signal_mask(layout.distance_km), layout.size)
        )
        ** 2
    )
    omega = np.maximum(power @ layout.omega / (power.sum(axis=1) + 1e-20), layout.omega[1])
    likeness = np.concatenate(
        [
            _likeness(layout, rows, reference)
            for rows in np.array_split(np.arange(len(reference)), len(reference) // 64 + 1)
        ]
    )
    centres_s = (np.arange(likeness.shape[1]) / _OVERSAMPLING - (lags - 1)) / (
        2 * layout.lag_windows.rate_hz
    )
    two_sided, found = likeness.max(axis=1) >= _LEAST_LIKENESS, []
    likeness *= two_sided[:, None]
    score = layout.total(likeness[:, ::-1], likeness)
    for station in np.argsort(score[:, len(centres_s) // 2] - score.max(axis=1)).tolist():
        rows = layout.pairs_of(station)
        rows = rows[two_sided[rows]]
        own = np.where((layout.a[rows] == station)[:, None], likeness[rows, ::-1], likeness[rows])
        if len(rows) >= _LEAST_PAIRS and (error := _judge(station, own, centres_s, omega[rows])):
            found.append(error)
            two_sided[rows] = abs(error.error_s) < 2 * error.sigma_s
    return found


def _likeness(layout: Layout, rows: Array, reference: Array) -> Array:
    """For each centre, the correlation of the two surface-wave windows folded about it.

    The fold is taken at every half sample, then interpolated. A side that is much the weaker
    counts for less, since noise alone can resemble anything over a short window.
    """
    lag_windows, traces = (
        layout.lag_windows,
        reference[rows] / (np.abs(reference[rows]).max(axis=1, keepdims=True) + 1e-20),
    )
    fast = lag_windows.velocity_km_s[1]
    least = np.maximum(
        layout.distance_km[rows] / fast, np.sqrt(np.prod(lag_windows.bands_s[0])) / 2
    )
    most = lag_windows.signal_window_s(layout.distance_km[rows])[1]
    lags = traces.shape[1]
    product, left, right = np.zeros((3, len(rows), 2 * lags - 1), np.float32)
    squares = traces**2
    for gap in range(
        int(2 * least.min() * lag_windows.rate_hz),
        min(int(2 * most.max() * lag_windows.rate_hz), lags),
    ):
        half_s = gap / 2 / lag_windows.rate_hz
        used = np.flatnonzero((half_s >= least) & (half_s <= most))
        centres = slice(gap, 2 * lags - 1 - gap, 2)
        product[used, centres] += traces[used, : lags - gap] * traces[used, gap:]
        left[used, centres] += squares[used, : lags - gap]
        right[used, centres] += squares[used, gap:]
    energy = (left + right).max(axis=1, keepdims=True)
    likeness = product / np.sqrt(np.maximum(left * right, 0.03 * energy**2) + 1e-20)
    fine = fft.irfft(fft.rfft(likeness), _OVERSAMPLING * likeness.shape[1]) * _OVERSAMPLING
    return np.asarray(fine[:, : _OVERSAMPLING * (2 * lags - 2) + 1])


def _judge(station: int, likeness: Array, centres_s: Array, omega: Array) -> StaticError | None:
    """Where the peak nearest to zero is almost as good as the highest, it is taken."""
    mean, period_s = likeness.mean(axis=0), 2 * np.pi / float(np.mean(omega))
    central = np.where(np.abs(centres_s) < period_s / 6, mean, -1)
    peak = int((central if central.max() > 0.8 * mean.max() else mean).argmax())
    near = np.abs(centres_s - centres_s[peak]) <= period_s / 6
    agree = likeness[:, near].max(axis=1) >= _LEAST_LIKENESS
    if agree.sum() < max(_LEAST_PAIRS, 0.7 * len(agree)):
        return None
    picks_s = centres_s[near][likeness[agree][:, near].argmax(axis=1)]
    sigma_s = np.hypot(picks_s.std(ddof=1), _BIAS_PERIODS * period_s) / np.sqrt(agree.sum())
    return StaticError(station, float(picks_s.mean()), float(sigma_s), int(agree.sum()))
