"""Small clock errors of stations, from the phases of their pairs' matches."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout

FREE_ABOVE = 4.0
"""A station's error is taken to be zero, as a witness, until it is this many sigmas from it."""

_STRONG = 3.0


@dataclass(frozen=True)
class Shifts:
    """Arrays of (pairs, sides). `variance` is the random part, and infinite without data."""

    shift_s: Array
    variance: Array
    omega: Array
    lag_s: Array
    z: Array


@dataclass(frozen=True)
class Solution:
    """Per station: what remains of its error, how well its pairs match, and whether it is free.

    `match` is the complex signal-to-noise ratio of all its pairs together, and `misfit_rad2` the
    excess of squared residual phases over what noise explains, or NaN.
    """

    residual_s: Array
    sigma_s: Array
    match: Array
    free: Array
    misfit_rad2: float


def side_shifts(
    match: Array, power: Array, omega: Array, lag_s: Array, of_reference: Array
) -> Shifts:
    """`of_reference` is the squared signal-to-noise ratio of the reference itself.

    A strong match gives its phase. A weak one gives only its quadrature part, which stays
    unbiased where a phase would be random.
    """
    expected = np.sqrt(power)
    z = match / np.maximum(expected, 1e-6)
    strong = (np.abs(z) >= _STRONG) & (expected >= _STRONG / 2)
    usual = np.clip(match.real.sum() / max(power.sum(), 1e-9), 0.5, 1.5)
    amplitude = np.where(strong, np.abs(z), np.clip(usual * expected, 1e-6, _STRONG))
    phase = np.where(strong, np.angle(z), z.imag / amplitude)
    lost = (power == 0) | (strong & (np.abs(phase) > 1.8)) | (~strong & (expected > 4 * _STRONG))
    variance = (1 / amplitude**2 + 1 / np.maximum(of_reference, 1e-6)) / omega**2
    return Shifts(
        np.where(lost, 0, -phase / omega), np.where(lost, np.inf, variance), omega, lag_s, z
    )


def solve(layout: Layout, shifts: Shifts, floor_rad: float, free: Array, scale: Array) -> Solution:
    """Each station against its neighbours, which are held at zero unless they are `free`.

    Stations are freed one at a time in each neighbourhood, the most significant first, so a fault
    does not leak into its witnesses and small biases do not add up across a large network.
    A clock moves both sides alike. A common velocity change moves them apart, and is solved for.
    """
    prior = layout.trust[:, None] / (shifts.variance + (floor_rad / shifts.omega) ** 2)
    free, held, stretch, weights = free.copy(), np.zeros(layout.stations), 0.0, prior
    for round_ in range(40):
        residual = (
            shifts.shift_s - stretch * shifts.lag_s - (held[layout.b] - held[layout.a])[:, None]
        )
        pull, information = (weights * residual).sum(axis=1), weights.sum(axis=1)
        information = np.maximum(layout.total(information, information), 1e-12)
        step = layout.total(-pull, pull) / information
        estimate = held + step
        significance = np.where(free, 0, np.abs(estimate) * np.sqrt(information / scale))
        newly = (significance > FREE_ABOVE) & _is_local_peak(layout, significance)
        moving = np.abs(step * free * np.sqrt(information)).max() > 0.1
        if not (newly.any() or moving) and round_ >= 2:
            break
        free |= newly
        held += step * np.where(newly, 1, 0.7 * free)
        if not (newly.any() or moving):
            stretch += np.sum(weights * residual * shifts.lag_s) / (
                np.sum(weights * shifts.lag_s**2) + 1e2
            )
            weights = prior / (1 + prior * residual**2 / 9)
    return _conclude(layout, shifts, weights, residual, estimate, information, step, free)


def _is_local_peak(layout: Layout, values: Array) -> Array:
    beaten = np.where(values[layout.a] > values[layout.b], layout.b, layout.a)
    return np.asarray(np.bincount(beaten, minlength=layout.stations) == 0)


def _conclude(
    layout: Layout,
    shifts: Shifts,
    weights: Array,
    residual: Array,
    estimate: Array,
    information: Array,
    step: Array,
    free: Array,
) -> Solution:
    """Where a station's own pairs disagree more than their errors allow, its sigma grows."""
    used = np.isfinite(shifts.variance)
    squares = [
        (weights * (residual - side * step[end][:, None]) ** 2).sum(axis=1)
        for side, end in ((-1, layout.a), (1, layout.b))
    ]
    count = layout.total(used.sum(axis=1), used.sum(axis=1))
    disagreement = np.maximum((layout.total(*squares) + 2) / (count + 1), 1)
    votes = np.minimum(1 / (shifts.omega * np.sqrt(shifts.variance)), _STRONG)
    match, norm = (votes * shifts.z).sum(axis=1), (votes**2).sum(axis=1)
    pooled = layout.total(match.conj(), match) / np.sqrt(layout.total(norm, norm) + 1e-12)
    clear = used & (np.abs(shifts.z) >= 2 * _STRONG)
    excess = np.minimum((residual**2 - np.where(used, shifts.variance, 0)) * shifts.omega**2, 0.3)
    misfit = float(excess[clear].mean()) if clear.any() else np.nan
    return Solution(estimate, np.sqrt(disagreement / information), pooled, free, misfit)
