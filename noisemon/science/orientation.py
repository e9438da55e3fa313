"""The heading of a station's horizontals, from its cross-components.

A Rayleigh wave's radial motion is its vertical motion a quarter cycle on, and it has no transverse
motion. So the correlations of a neighbour's vertical with this station's R and T are copies of ZZ
in quadrature, in the ratio cos to -sin of the error. Neither clocks nor the neighbour's own
heading enter.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout
from noisemon.science.correlate import NINE
from noisemon.science.filters import analytic

_OFF_PATH_RAD = np.radians(5)
_LEAST_SNR = 5.0


def votes(layout: Layout, traces: Array, template: Array) -> Array:
    """(pairs, at A/at B) complex numbers whose angle is the error, in units of their noise.

    `traces` is (pairs, NINE, lags) and `template` a clean ZZ. Motion is taken to be retrograde.
    """
    quadrature = -analytic(template).imag * np.sign(layout.lag_windows.lags_s)
    probe = np.fft.rfft(
        quadrature / (np.abs(quadrature).max(axis=1, keepdims=True) + 1e-30), layout.size
    )
    found = []
    for side, names in ((-1, ("RZ", "TZ")), (1, ("ZR", "ZT"))):
        both = traces[:, [NINE.index(name) for name in names]].astype(float)
        cross = np.fft.rfft(both, layout.size) * probe[:, None].conj()
        radial, transverse = side * cross.real.sum(axis=2).T * 2 / layout.size
        noise = np.sqrt((np.abs(cross) ** 2).sum(axis=(1, 2)) / layout.size / traces.shape[2])
        found.append((radial - 1j * transverse) / np.where(noise > 0, noise, np.inf))
    return np.stack(found, axis=1)


@dataclass(frozen=True)
class Headings:
    """Per station: true minus stated azimuth, clockwise. NaN where the waves are too weak."""

    error_deg: Array
    sigma_deg: Array
    pairs: Array


def headings(layout: Layout, summed: Array) -> Headings:
    """`summed` is a sum of votes, scaled to unit noise. Waves stray from the great circle, so
    no single pair counts for more than that allows, however clear it is."""
    power = np.maximum(np.abs(summed) ** 2 - 2, 0)
    weights = layout.trust[:, None] * power / (1 + power * _OFF_PATH_RAD**2)
    directions = np.exp(1j * np.angle(summed))
    pooled, total = layout.total(*(weights * directions).T), layout.total(*weights.T)
    error = np.angle(pooled)
    strays = np.angle(directions * np.exp(-1j * error[np.stack([layout.a, layout.b], axis=1)]))
    count = layout.total(*(power > 4).astype(int).T)
    excess = np.maximum((layout.total(*(weights * strays**2).T) + 1) / np.maximum(count, 1), 1)
    known = np.where((np.abs(pooled) >= _LEAST_SNR**2) & (count >= 1), 1, np.nan)
    sigma = np.sqrt(excess / np.maximum(total, 1e-12))
    return Headings(np.degrees(error) * known, np.degrees(sigma) * known, count)
