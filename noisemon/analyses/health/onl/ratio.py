"""Measure ONL over signal in the pairs' stacks."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.lag_windows import ACAUSAL_CODA, ACAUSAL_SIGNAL, CAUSAL_CODA, CAUSAL_SIGNAL
from noisemon.science.onl import noise_levels
from noisemon.store.project import Project
from noisemon.times import SECOND

_WHOLE_BAND = 0
_SIGNAL_WINDOWS = [ACAUSAL_SIGNAL, CAUSAL_SIGNAL]
_CODA_WINDOWS = [ACAUSAL_CODA, CAUSAL_CODA]

_MIN_RECORDED_SHARE = 0.5
"""A pair needs data for this share of the span. Less would give more verdicts, and noisier ones."""

_DETECTABLE_SHARE = 0.5
"""The signal's power, as a share of the stack's noise power, below which it is not measured.

The signal is what remains once the noise is taken out, so a fainter one is mostly error.
"""


class Ratios(NamedTuple):
    """Each is (pairs,)."""

    ratio_db: Array
    """10 log10(ONL^2 / signal power), or NaN where a pair has too few data."""
    measured: Array
    """False where the signal is lost in the noise, which makes the ratio a lower bound."""


def measure_ratios(project: Project, pair_ids: Array, start_ns: int, end_ns: int) -> Ratios:
    """For ZZ over the whole band, in the stack of that span. The ids must ascend."""
    stacks = project.stacks()
    zz = stacks.components.index("ZZ")
    corrections = project.results.corrections()
    sums = stacks.stack(start_ns, end_ns, pair_ids, corrections).aligned(pair_ids)
    levels = noise_levels(sums, stacks.pairs.of(pair_ids).distance_km, stacks.lag_windows)

    # ONL comes from the coda, where a signal that moves does not add to it.
    onl_squared = _mean_square(levels.onl[:, zz, _WHOLE_BAND], _CODA_WINDOWS)
    window_power = _mean_square(levels.rms[:, zz, _WHOLE_BAND], _SIGNAL_WINDOWS)
    stacked_s = sums.seconds[:, zz]
    recorded = stacked_s * SECOND >= _MIN_RECORDED_SHARE * (end_ns - start_ns)
    usable = recorded & (onl_squared > 0)
    return ratios_of(np.where(usable, onl_squared, np.nan), window_power, stacked_s)


def _mean_square(by_window: Array, windows: list[int]) -> Array:
    return np.asarray(np.square(by_window[:, windows]).mean(axis=1))


def ratios_of(onl_squared: Array, window_power: Array, stacked_s: Array) -> Ratios:
    """A stack of length T has the power signal + ONL^2 / T in its signal window."""
    noise_power = onl_squared / np.maximum(stacked_s, 1)
    signal_power = window_power - noise_power
    detectable_power = _DETECTABLE_SHARE * noise_power
    ratio_db = 10 * np.log10(onl_squared / np.maximum(signal_power, detectable_power))
    return Ratios(ratio_db, measured=signal_power > detectable_power)
