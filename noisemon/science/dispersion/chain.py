"""Choose one envelope peak in each filter of an FTAN image, so that together they form a chain."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bank import Bank
from noisemon.science.dispersion.gaussians import FILTER_STEP, MIN_SIGNAL_SAMPLES, TINY_AMPLITUDE

CLEAR_SNR = 6.0
"""Noise alone does not reach this: a Gaussian noise's envelope passes it once in 7e7 samples."""

TINY_TIME_S = 1e-9
"""This stands in for a time at or before the origin, in a logarithm."""

CANDIDATE_PEAKS = 6
"""How many of each filter's highest peaks the chain may take. The search costs its square."""

MISSING_PEAK_SCORE = -10
"""A peak scores 1 at most, so the chain takes any real peak before a missing one."""

SLOPE_COST = 0.15
"""The score that a step between filters loses, per squared d ln(time) / d ln(frequency). More
keeps the chain out of noise, and less lets it follow steep dispersion."""

MAX_STEP_COST = 2
"""A jump of any size loses no more than two filters can score, so the chain can regain a ridge."""

MIN_BEND = 1e-12
"""This keeps the peak of a flat envelope from a division by zero."""

MAX_OFFSET_SAMPLES = 0.5
"""A peak lies within half a sample of the highest one."""

MIN_FREQUENCY_OF_CENTRE = 0.1
"""Noise can turn an instantaneous frequency negative. It is held above this share of the filter's
centre, so that it has a logarithm."""


class Chain(NamedTuple):
    """One peak for each filter: its time, instantaneous frequency in rad/s, and envelope.

    The height is 0 where the filter has no peak in its window.
    """

    time_s: Array
    omega: Array
    height: Array


def strongest_chain(bank: Bank) -> Chain:
    """The peaks that best combine height with continuity from filter to filter."""
    index, height = highest_peaks(bank.envelopes, bank.window)
    log_time = np.log(np.maximum(bank.times_s[index], TINY_TIME_S))
    choice = choose_peaks(log_time, height, bank.noise)
    filters = np.arange(len(choice))
    time_s, omega = _refine(bank, index[filters, choice])
    return Chain(time_s, omega, height[filters, choice])


def highest_peaks(envelopes: Array, window: Array) -> tuple[Array, Array]:
    """The sample numbers and heights of each filter's highest peaks within its window.

    Both are (filters, candidates), from the highest down. The height is 0 if there are too few.
    """
    remaining = _peak_heights(envelopes, window)
    filters = np.arange(len(envelopes))
    index = np.empty((len(filters), CANDIDATE_PEAKS), int)
    height = np.empty((len(filters), CANDIDATE_PEAKS))
    for k in range(CANDIDATE_PEAKS):
        highest = remaining.argmax(axis=1)
        index[:, k] = highest + 1
        height[:, k] = remaining[filters, highest]
        remaining[filters, highest] = 0
    return index, height


def _peak_heights(envelopes: Array, window: Array) -> Array:
    """The envelopes at their peaks and 0 elsewhere, from sample 1 to the end of the last window."""
    last_sought = int(np.flatnonzero(window.any(axis=0)).max(initial=0))
    end = min(max(last_sought + 2, MIN_SIGNAL_SAMPLES), window.shape[1])
    before = envelopes[:, : end - 2]
    middle = envelopes[:, 1 : end - 1]
    after = envelopes[:, 2:end]
    is_peak = (middle > before) & (middle >= after) & window[:, 1 : end - 1]
    return np.asarray(middle * is_peak)


def choose_peaks(log_time: Array, height: Array, noise: Array) -> Array:
    """Which candidate each filter takes, for the highest total score, by Viterbi's algorithm.

    `log_time` and `height` are (filters, candidates), with the highest first. A peak scores its
    height over the filter's highest, and less if even that is not clear of the noise.
    """
    full_height = np.maximum(height[:, :1], CLEAR_SNR * noise[:, None])
    score = np.where(height > 0, height / full_height, MISSING_PEAK_SCORE)
    # The axes of a step are (filter, its candidate, the previous filter's candidate).
    slope = (log_time[1:, :, None] - log_time[:-1, None, :]) / FILTER_STEP
    step_cost = np.minimum(SLOPE_COST * slope**2, MAX_STEP_COST)
    step_scores = score[1:, :, None] - step_cost

    total = score[0]
    best_previous = []
    for step_score in step_scores:
        options = step_score + total
        best_previous.append(options.argmax(axis=1))
        total = options.max(axis=1)

    backwards = [int(total.argmax())]
    for previous in reversed(best_previous):
        backwards.append(previous[backwards[-1]])
    return np.array(backwards[::-1])


def _refine(bank: Bank, index: Array) -> tuple[Array, Array]:
    """The time and instantaneous frequency of each filter's peak, between its samples.

    The logarithm of a Gaussian wavelet is a complex parabola, which three samples fix. Its real
    part peaks with the envelope, and the slope of its imaginary part is the frequency.
    """
    step_s = bank.times_s[1] - bank.times_s[0]
    around = index[:, None] + [-1, 0, 1]
    samples = np.take_along_axis(bank.signals, around, axis=1).astype(complex)
    samples[samples == 0] = TINY_AMPLITUDE
    # Taking out the turn of the filter's centre leaves a step of phase too small to wrap.
    unturn = np.exp(-1j * bank.centre * step_s)[:, None]
    step_before, step_after = np.log(samples[:, 1:] / samples[:, :-1] * unturn).T
    slope = (step_after + step_before) / 2
    bend = step_after - step_before

    offset = -slope.real / np.minimum(bend.real, -MIN_BEND)
    offset = np.clip(offset, -MAX_OFFSET_SAMPLES, MAX_OFFSET_SAMPLES)
    time_s = bank.times_s[index] + offset * step_s
    omega = bank.centre + (slope + bend * offset).imag / step_s
    return time_s, np.maximum(omega, MIN_FREQUENCY_OF_CENTRE * bank.centre)
