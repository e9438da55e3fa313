"""Reversals older than the reference, from the sign of the correlations at long periods.

The real spectrum of a vertical correlation is J0(k r), which is positive at zero distance. Within
a few wavelengths one velocity curve serves the whole network well enough to tell its sign.
"""

import numpy as np
from scipy import fft, special

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout

_FARTHEST_RAD = 40.0
_LEAST_PAIRS = 3
_CLEAR = 0.4


def old_reversals(layout: Layout, reference: Array) -> list[int]:
    """The stations whose pairs clearly oppose a curve that the other pairs clearly follow."""
    fit, usable = _fits(layout, reference)
    if usable.sum() < 2 * _LEAST_PAIRS:
        return []
    at_best = fit[:, np.abs(fit).sum(axis=0).argmax()]
    count, against, total = (layout.total(x, x) for x in (usable * 1, (at_best < 0) * 1, at_best))
    suspects = (count >= _LEAST_PAIRS) & (against >= 0.8 * count) & (total < -_CLEAR * count)
    others = usable & ~suspects[layout.a] & ~suspects[layout.b]
    if others.sum() < _LEAST_PAIRS or at_best[others].mean() < _CLEAR:
        return []
    turned = np.where(suspects[layout.a] != suspects[layout.b], -at_best, at_best).sum()
    gain = turned - fit.sum(axis=0).max()
    return np.flatnonzero(suspects).tolist() if gain > _CLEAR * count[suspects].sum() else []


def _fits(layout: Layout, reference: Array) -> tuple[Array, Array]:
    """The correlation of each pair's real spectrum with J0, as (pairs, trial curves), over the
    longest two octaves; and which pairs are short enough to have one."""
    lag_windows, (slow, fast) = layout.lag_windows, layout.lag_windows.velocity_km_s
    low = 2 * np.pi / lag_windows.bands_s[0][1]
    bins = np.flatnonzero((layout.omega >= low) & (layout.omega <= 4 * low))
    bins = bins[:: len(bins) // 48 + 1]
    omega, end_s = layout.omega[bins], lag_windows.signal_window_s(layout.distance_km)[1]
    near = np.abs(lag_windows.lags_s) < end_s[:, None]
    real = (
        fft.rfft(reference * near, layout.size)[:, bins]
        * np.exp(1j * omega * lag_windows.lags_s[-1])
    ).real
    inside = layout.distance_km[:, None] * omega / np.sqrt(slow * fast) < _FARTHEST_RAD
    usable = inside.sum(axis=1) >= len(bins) / 3
    real = real * inside * usable[:, None]
    real /= np.linalg.norm(real, axis=1, keepdims=True) + 1e-30
    fits = []
    for top in np.geomspace(slow, 1.1 * fast, 50):
        for fall in np.linspace(0, 0.3, 7):
            slowness = (1 + fall * np.log(omega / low) / np.log(4)) / top
            model = special.j0(layout.distance_km[:, None] * omega * slowness) * inside
            fits.append((real * model).sum(axis=1) / (np.linalg.norm(model, axis=1) + 1e-30))
    return np.stack(fits, axis=1), usable
