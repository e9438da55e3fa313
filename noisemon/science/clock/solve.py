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

    @property
    def exposure(self) -> Array:
        return exposure(self.omega * self.lag_s)


def exposure(phase_rad: Array) -> Array:
    """How much uneven sources turn an arrival of this travel phase, against one of six cycles.

    By stationary phase the bias falls as one over the travel phase, so short pairs count for less.
    """
    return np.asarray(np.clip(12 * np.pi / np.maximum(np.abs(phase_rad), 1e-6), 0.5, 3))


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
    prior, variance = _weights(layout, shifts, floor_rad)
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
        newly = (significance > FREE_ABOVE) & _is_local_peak(layout, significance) & (round_ > 1)
        moving = np.abs(step * free * np.sqrt(information)).max() > 0.1
        if not (newly.any() or moving) and round_ > 2:
            break
        free |= newly
        held += step * np.where(newly, 1, 0.7 * free)
        if not newly.any():
            stretch += _stretch_step(
                layout, shifts.lag_s, weights, residual, step * free, information, free
            )
        if not (newly.any() or moving):
            weights = prior / (1 + residual**2 / variance / 9)
    return _conclude(layout, shifts, weights, residual, estimate, information, step, free)


def _weights(layout: Layout, shifts: Shifts, floor_rad: float) -> tuple[Array, Array]:
    """Each side's weight as a witness of the clocks, and its variance.

    Besides each side's own error, a local change of medium or sources moves the two sides
    opposite ways. Allowing for that evens out their weights, so that it cancels.
    """
    floor = (floor_rad * shifts.exposure / shifts.omega) ** 2
    own, shared = np.minimum(shifts.variance, 1e12) + floor / 2, floor.mean(axis=1, keepdims=True)
    determinant = own.prod(axis=1, keepdims=True) + shared * own.sum(axis=1, keepdims=True)
    return layout.trust[:, None] * (own[:, ::-1] + 2 * shared) / determinant, own + shared


def _stretch_step(
    layout: Layout,
    lag_s: Array,
    weights: Array,
    residual: Array,
    step: Array,
    information: Array,
    free: Array,
) -> float:
    """The least-squares change of the common stretch, less what the free stations can explain.

    It is solved before any station is freed: under one-sided noise, a velocity change would
    otherwise pass for clocks that run early at one end of the network and late at the other.
    """
    moments = (weights * lag_s).sum(axis=1)
    leverage = layout.total(-moments, moments) * free
    whole = np.sum(weights * lag_s**2)
    spread = max(whole - np.sum(leverage**2 / information), 0.3 * whole) + 1e2
    return float((np.sum(weights * residual * lag_s) - leverage @ step) / spread)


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
    excess = np.minimum(
        (residual**2 - np.where(used, shifts.variance, 0)) * (shifts.omega / shifts.exposure) ** 2,
        0.3,
    )
    misfit = float(excess[clear].mean()) if clear.any() else np.nan
    return Solution(estimate, np.sqrt(disagreement / information), pooled, free, misfit)
