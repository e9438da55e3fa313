"""Tell whether a stack has changed since it was measured, without keeping the stack as it was."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.stack import Sums

SKETCH_LENGTH = 24
"""This many random projections give the distance between two waveforms to about 15%, which is
1 / sqrt(2 x 24)."""

_SEED = 0
"""Fixed, since sketches are stored, and compared with later ones."""

ALLOWED_CHANGE = 0.01
"""A stack may change by this share without new data, which allows for rounding in its sums."""

GROWTH_MARGIN = 1.5
"""More data change even pure noise by only sqrt(growth). This allows for the sketch's own error."""

SAME_DISTANCE_KM = 1e-5
"""Formulas for the geodesic differ by up to a millimetre, so less than a centimetre is no move."""


class StackState(NamedTuple):
    """What is known of a stack at one time. `sketch` is its row of `sketches_of`."""

    stacked_s: float
    distance_km: float
    sketch: Array


def sketches_of(sums: Sums) -> Array:
    """(pairs, components, 24): projections of each stack that keep distances between waveforms."""
    lags = sums.traces.shape[-1]
    bits = np.random.default_rng(_SEED).integers(0, 2, (lags, SKETCH_LENGTH))
    signs = 2.0 * bits - 1
    return np.asarray(sums.mean() @ signs)


def has_changed(was: StackState, now: StackState, min_change: float) -> bool:
    """Whether the stack grew or shrank by that share, was corrected, or had a station move."""
    growth = abs(now.stacked_s / was.stacked_s - 1)
    explained_share = ALLOWED_CHANGE + GROWTH_MARGIN * growth**0.5
    # Any change beyond what the new data explain is a correction.
    difference = np.linalg.norm(now.sketch - was.sketch)
    corrected = difference > explained_share * np.linalg.norm(now.sketch)
    moved = abs(now.distance_km - was.distance_km) > SAME_DISTANCE_KM
    return bool(growth > min_change or corrected or moved)
