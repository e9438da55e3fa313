"""Small clock errors of all stations together, from the phases of their pairs' matches.

The model of one side of a pair is

    shift = error_B - error_A + stretch * lag + sources + noise,

and most stations' errors are exactly zero. So a station is held at zero, for the sake of its
neighbours, until it is significantly off. Then one fault does not leak into its neighbours, and
small biases do not add up across a large network. All blocks of time are solved at once.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.layout import Layout

FREE_SIGMAS = 4.0
"""A station is held at zero until it is this many sigmas from it."""

STRONG_SNR = 3.0
"""From here on a match has a phase that can be read directly."""

_LOST_RAD = 1.8
"""A phase beyond this may as well be on the next cycle."""

_LOST_EXPECTATION = 4 * STRONG_SNR
"""A match that should have been this strong, and is not even strong, has lost its waves."""

_USUAL_AMPLITUDES = (0.5, 1.5)
"""The bounds on the network's matches over their expectation, as storms come and go."""

_EXPOSURE_CYCLES = 6
_EXPOSURE_LIMITS = (0.5, 3)

_MOST_OPPOSITE_RAD = 0.05
"""A larger part that moves the sides apart would hand a strong side's weight to a noisy one."""

_OUTLIER_SIGMAS = 3
"""A side's weight is halved at this residual, as in Cauchy's loss."""

_MOST_ROUNDS = 40
_FIRST_FREEING_ROUND = 2
"""The stretch is solved first. Under one-sided noise, a velocity change would otherwise pass for
clocks that run early at one end of the network and late at the other."""

_DAMPING = 0.7
"""Free neighbours step at the same time, and full steps would overshoot."""

_SETTLED_SIGMAS = 0.05

_STRETCH_PRIOR = 100.0
"""The inverse variance of a prior of 10% on the stretch, which only keeps it finite."""

_NO_INFORMATION = 1e-12
_HUGE_VARIANCE = 1e12
_LEAST_AMPLITUDE = 1e-6


def exposure(phase_rad: Array) -> Array:
    """How much uneven sources turn an arrival of this travel phase, against one of six cycles.

    By stationary phase the bias falls as one over the travel phase, so short pairs count for less.
    """
    cycles = np.maximum(np.abs(phase_rad), _LEAST_AMPLITUDE) / (2 * np.pi)
    return np.asarray(np.clip(_EXPOSURE_CYCLES / cycles, *_EXPOSURE_LIMITS))


@dataclass(frozen=True)
class Shifts:
    """How far each side has moved. All arrays broadcast to (pairs, blocks, sides)."""

    shift_s: Array
    variance_s2: Array
    """Of the noise in the stack and in the reference. It is infinite without a measurement."""
    omega: Array
    lag_s: Array
    snr: Array
    """The complex match, in units of its noise."""

    @classmethod
    def of(
        cls, blocks: Blocks, strength: Array, reference_weight: Array, omega: Array, lag_s: Array
    ) -> "Shifts":
        """`strength`, `omega` and `lag_s` are (pairs, sides), and `reference_weight` is (pairs,).

        A strong match gives its phase. A weak one gives only its quadrature part, which stays
        unbiased where a phase would be random.
        """
        noise = np.sqrt(blocks.weight)[..., None]
        snr = blocks.match / np.maximum(noise, _LEAST_AMPLITUDE)
        expected = strength[:, None] * noise
        power = np.maximum(np.square(expected).sum(axis=(0, 2), keepdims=True), _NO_INFORMATION)
        usual = (snr.real * expected).sum(axis=(0, 2), keepdims=True) / power
        usual = np.clip(usual, *_USUAL_AMPLITUDES)
        strong = (np.abs(snr) >= STRONG_SNR) & (expected >= STRONG_SNR / 2)
        weak_amplitude = np.clip(usual * expected, _LEAST_AMPLITUDE, STRONG_SNR)
        amplitude = np.where(strong, np.abs(snr), weak_amplitude)
        phase_rad = np.where(strong, np.angle(snr), snr.imag / amplitude)
        lost = np.where(strong, np.abs(phase_rad) > _LOST_RAD, expected > _LOST_EXPECTATION)
        lost |= expected == 0
        reference_power = strength**2 * reference_weight[:, None]
        of_reference = 1 / np.maximum(reference_power, _LEAST_AMPLITUDE)[:, None]
        omega = omega[:, None]
        variance_s2 = (1 / amplitude**2 + of_reference) / omega**2
        return cls(
            shift_s=np.where(lost, 0, -phase_rad / omega),
            variance_s2=np.where(lost, np.inf, variance_s2),
            omega=omega,
            lag_s=lag_s[:, None],
            snr=snr,
        )


@dataclass(frozen=True)
class Solution:
    """Each station against its neighbours, as (stations, blocks)."""

    error_s: Array
    sigma_s: Array
    source_share: Array
    """The share of the variance that comes from the sources rather than from noise."""
    snr: Array
    """The complex match of all its pairs together, in units of its noise."""
    residual_s: Array
    """(pairs, blocks, sides): the shifts less the stretch and the free stations' errors."""


def solve(layout: Layout, shifts: Shifts, floor_rad: Array, free: Array) -> Solution:
    """Solve the model robustly. `free` is (stations, blocks), true for those known to be off.

    `floor_rad` broadcasts to (pairs, blocks, sides), and is the phase that the sources add. Further
    stations are freed one at a time in each neighbourhood, the most significant first.
    """
    prior_weights, variance_s2 = _weights(layout, shifts, floor_rad)
    weights = prior_weights
    free = free.copy()
    held_s = np.zeros(free.shape)
    stretch = np.zeros(free.shape[1])
    for round_number in range(_MOST_ROUNDS):
        explained_s = (held_s[layout.b] - held_s[layout.a])[..., None]
        residual_s = shifts.shift_s - stretch[:, None] * shifts.lag_s - explained_s
        pull = (weights * residual_s).sum(axis=2)
        information = np.maximum(layout.at_both(weights.sum(axis=2)), _NO_INFORMATION)
        step_s = layout.total(-pull, pull) / information
        error_s = held_s + step_s
        freed = np.zeros_like(free)
        if round_number >= _FIRST_FREEING_ROUND:
            significance = np.where(free, 0, np.abs(error_s) * np.sqrt(information))
            freed = _local_peaks(layout, significance * (significance > FREE_SIGMAS))
        is_freeing = freed.any(axis=0)
        is_moving = (np.abs(step_s * free) * np.sqrt(information) > _SETTLED_SIGMAS).any(axis=0)
        is_settled = np.asarray(~(is_freeing | is_moving))
        if is_settled.all() and round_number >= _FIRST_FREEING_ROUND:
            break
        free |= freed
        taken_s = step_s * np.where(freed, 1, _DAMPING * free)
        held_s += taken_s
        left_s = residual_s - (taken_s[layout.b] - taken_s[layout.a])[..., None]
        stretch += _stretch_step(shifts.lag_s, weights, left_s)
        robust = prior_weights / (1 + residual_s**2 / variance_s2 / _OUTLIER_SIGMAS**2)
        weights = np.where(is_settled[:, None], robust, weights)
    sigma_s = _sigmas(layout, shifts, weights, residual_s, step_s, free)
    floor_s2 = (floor_rad / shifts.omega) ** 2
    by_sources = weights * floor_s2 / (floor_s2 + shifts.variance_s2)
    source_share = layout.at_both(by_sources.sum(axis=2)) / information
    return Solution(
        error_s, sigma_s, np.minimum(source_share, 1), _pooled_snr(layout, shifts), residual_s
    )


def _weights(layout: Layout, shifts: Shifts, floor_rad: Array) -> tuple[Array, Array]:
    """Each side's weight in a clock error, and its variance.

    Besides each side's own error, a local change of the medium or the sources moves the two sides
    opposite ways. Allowing for that evens out their weights, so that it cancels.
    """
    floor_s2 = (floor_rad / shifts.omega) ** 2
    own = np.minimum(shifts.variance_s2, _HUGE_VARIANCE) + floor_s2 / 2
    opposite_s2 = np.minimum(floor_s2, (_MOST_OPPOSITE_RAD / shifts.omega) ** 2)
    opposite = np.min(opposite_s2, axis=2, keepdims=True)
    own = own + (floor_s2 - opposite) / 2
    determinant = own.prod(axis=2, keepdims=True) + opposite * own.sum(axis=2, keepdims=True)
    weights = layout.trust[:, None, None] * (own[..., ::-1] + 2 * opposite) / determinant
    return weights, own + opposite


def _stretch_step(lag_s: Array, weights: Array, residual_s: Array) -> Array:
    """The least-squares change of each block's stretch, with the stations held as they are."""
    pull = np.sum(weights * residual_s * lag_s, axis=(0, 2))
    return np.asarray(pull / (np.sum(weights * lag_s**2, axis=(0, 2)) + _STRETCH_PRIOR))


def _local_peaks(layout: Layout, values: Array) -> Array:
    """Where a positive one of the (stations, blocks) values is the largest among its partners."""
    a_wins = values[layout.a] > values[layout.b]
    defeats = layout.total((~a_wins).astype(int), a_wins.astype(int))
    return np.asarray((defeats == 0) & (values > 0))


def _sigmas(
    layout: Layout, shifts: Shifts, weights: Array, residual_s: Array, step_s: Array, free: Array
) -> Array:
    """Where a station's own pairs disagree more than their errors allow, its sigma grows."""
    at_a = (weights * (residual_s + step_s[layout.a][..., None]) ** 2).sum(axis=2)
    at_b = (weights * (residual_s - step_s[layout.b][..., None]) ** 2).sum(axis=2)
    sides = layout.at_both(np.isfinite(shifts.variance_s2).sum(axis=2))
    # The added terms draw the ratio towards 1 while there are few sides.
    disagreement = np.maximum((layout.total(at_a, at_b) + 2) / (sides + 1), 1)
    # A free partner follows half of what the pair says, so that pair tells half as much.
    by_pair = weights.sum(axis=2)
    information = layout.total(by_pair / (1 + free[layout.b]), by_pair / (1 + free[layout.a]))
    return np.asarray(np.sqrt(disagreement / np.maximum(information, _NO_INFORMATION)))


def _pooled_snr(layout: Layout, shifts: Shifts) -> Array:
    votes = np.minimum(1 / (shifts.omega * np.sqrt(shifts.variance_s2)), STRONG_SNR)
    match = (votes * shifts.snr).sum(axis=2)
    noise = np.sqrt(layout.at_both((votes**2).sum(axis=2)) + _NO_INFORMATION)
    return np.asarray(layout.total(match.conj(), match) / noise)
