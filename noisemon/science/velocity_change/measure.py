"""Each pair's dv/v by both methods, with a floor under its sigma for changing sources."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.diagnosis.solution import exposure
from noisemon.science.diagnosis.templates import denoised
from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.search import LARGEST_CHANGE, match_on_grid
from noisemon.science.velocity_change.shifts import explain
from noisemon.science.velocity_change.slope import rms_lag_s
from noisemon.science.velocity_change.stretching import by_stretching, stretched_references
from noisemon.science.velocity_change.windows import by_moving_windows

_PAIRS_PER_BLOCK = 128
"""Pairs are measured a block at a time, which bounds the memory of their oversampled traces."""

_MIN_MATCH_SNR = 6
"""The best of the grid's many trials reaches a few sigma in noise alone, and must be well above."""

_LEAST_WEIGHT = 1e-3
_LEAST_LAG_S = 1e-6
"""These keep a pair without a reference from dividing by zero."""


@dataclass(frozen=True)
class VelocityChanges:
    """Per pair, as fractions; NaN where the stacks do not match. `match` is their SNR.

    Pairs that are shifted rather than stretched are NaN too.
    """

    stretching: Array
    stretching_sigma: Array
    windows: Array
    windows_sigma: Array
    match: Array


def velocity_changes(
    layout: Layout, current: Array, reference: Array, weight: Array, colour: Array, floor_rad: float
) -> VelocityChanges:
    """dv/v of (pairs, lags) stacks against their references. It is positive for a faster medium.

    `reference` is the sum of `weight` stacks of unit rms, none of which is in `current`, and
    `colour` is their mean power spectrum. Direct waves and coda both count, each as far as it
    stands above the reference's noise. `floor_rad` is the phase by which changing sources turn an
    arrival.
    """
    pair_count = len(current)
    block_rows = np.array_split(np.arange(pair_count), pair_count // _PAIRS_PER_BLOCK + 1)
    comparisons = []
    for rows in block_rows:
        mean = reference[rows] / np.maximum(weight[rows, None], _LEAST_WEIGHT)
        template = denoised(layout, rows, reference[rows], weight[rows], colour, coda=True)
        comparisons.append(Comparison.of(layout, current[rows], mean, template))
    coarse, usable = _search(layout, comparisons)
    blocks = [
        _refine(layout, traces, coarse[rows], usable[rows], floor_rad)
        for rows, traces in zip(block_rows, comparisons, strict=True)
    ]
    return VelocityChanges(
        stretching=np.concatenate([block.stretching for block in blocks]),
        stretching_sigma=np.concatenate([block.stretching_sigma for block in blocks]),
        windows=np.concatenate([block.windows for block in blocks]),
        windows_sigma=np.concatenate([block.windows_sigma for block in blocks]),
        match=np.concatenate([block.match for block in blocks]),
    )


def _search(layout: Layout, comparisons: Sequence[Comparison]) -> tuple[Array, Array]:
    """Each pair's coarse dv/v, and whether it is usable: inside the grid, and not a shift."""
    matches = match_on_grid(layout, comparisons)
    explanation = explain(layout, comparisons, matches)
    best = matches.best_near(explanation.common_change)
    is_inside = np.abs(matches.grid[best]) < LARGEST_CHANGE
    coarse = matches.starting_changes(matches.grid[best], explanation.common_change)
    return coarse, is_inside & explanation.usable_pairs(layout, matches, best)


def _refine(
    layout: Layout, traces: Comparison, coarse: Array, usable: Array, floor_rad: float
) -> VelocityChanges:
    """Both methods measure what the coarse dv/v leaves, which is too little to skip a cycle."""
    traces = stretched_references(traces, coarse)
    stretching = by_stretching(layout, traces)
    windows = by_moving_windows(layout.lag_windows, traces, stretching.lag_weight)
    lag_s = rms_lag_s(layout.lag_windows.lags_s, stretching.lag_weight)
    floor = _source_floor(floor_rad, traces.omega, lag_s)
    known = (stretching.match > _MIN_MATCH_SNR) & usable
    return VelocityChanges(
        stretching=np.where(known, _in_turn(coarse, stretching.slope.change), np.nan),
        stretching_sigma=np.where(known, np.hypot(stretching.slope.sigma, floor), np.nan),
        windows=np.where(known, _in_turn(coarse, windows.change), np.nan),
        windows_sigma=np.where(known, np.hypot(windows.sigma, floor), np.nan),
        match=stretching.match.astype(float),
    )


def _in_turn(first: Array, second: Array) -> Array:
    """The dv/v of one change after another."""
    return np.asarray((1 + first) * (1 + second) - 1)


def _source_floor(floor_rad: float, omega: Array, lag_s: Array) -> Array:
    """The false dv/v from changing sources: the phase that they add, over the travel phase."""
    turn_rad = floor_rad * exposure(omega * lag_s)
    return np.asarray(turn_rad / (omega * np.maximum(lag_s, _LEAST_LAG_S)))
