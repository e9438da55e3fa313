"""Find stations whose arrivals are all moved by one time, as by a clock fault.

Such a station's early arrivals and odd amplitudes say nothing about the sources.
"""

from typing import NamedTuple

import numpy as np
import scipy  # loads its sparse arrays on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import running_mean
from noisemon.science.sources.gather import Envelopes, Gather
from noisemon.science.sources.interpolation import interpolate_rows

MIN_PEAK_SNR = 3
"""An envelope is divided by its peak or by this many times its noise, so noise stays below 1."""
MAX_SHIFT_STEPS = 400
"""Trial shifts each way. They are half an envelope width apart, unless that would take more."""
SLOW_PATH_TRIALS = 5
"""Trial travel times of an unshifted wave, from the network's to the slowest that is allowed."""

MIN_SHIFTED_HEIGHT = 0.6
"""A shift must find this share of the peak in the mean pair. Lining up a few falls short of it."""
MIN_IMPROVEMENT = 0.25
"""A shift must raise the mean height by this share of the peak. Less could be uneven velocity."""
MIN_SHARE_OF_BEST = 0.6
"""The least improvement, over the best station's. Partners of a faulty station improve somewhat."""
MAX_FAULTY_SHARE = 0.25
FAULTY_STATIONS_ALLOWED = 2
"""If more than this share of the stations seem moved, and more than two, the sources are the
cause: clocks fail a few at a time."""


class _Heights(NamedTuple):
    """(stations, trials): the mean relative height of the stronger and the weaker side."""

    stronger: Array
    weaker: Array


def shifted_stations(envelopes: Envelopes, slower: float = 0.0) -> Array:
    """The indices of stations all of whose pairs' surface waves are moved by one time.

    A precursor has another lag in each pair, so no one shift lines those up. A clock is at fault
    in a few stations at most: where more than a quarter seem moved, the sources are the cause.
    A station is also excused if both sides have their wave in its place, or if it fits as well
    with paths that are up to the fraction `slower`.
    """
    improvement = _improvement_by_shifting(envelopes, slower)
    least = max(MIN_IMPROVEMENT, MIN_SHARE_OF_BEST * improvement.max())
    moved = np.flatnonzero(improvement > least)
    most_faulty = max(MAX_FAULTY_SHARE * len(envelopes.gather.stations), FAULTY_STATIONS_ALLOWED)
    if len(moved) > most_faulty:
        return np.empty(0, moved.dtype)
    return moved


def pairs_of_stations(gather: Gather, stations: Array) -> Array:
    """Whether each pair has one of these station indices at either end."""
    return np.isin(gather.a, stations) | np.isin(gather.b, stations)


def _improvement_by_shifting(envelopes: Envelopes, slower: float) -> Array:
    """By station: the mean height that its best shift gains, or 0 if that is no clock's doing."""
    relative = _relative_envelopes(envelopes)
    shifted = _heights_when_shifted(envelopes, relative)
    in_place = _heights_in_place(envelopes, relative, slower)

    stations = np.arange(len(shifted.stronger))
    best_shift = shifted.stronger.argmax(axis=1)
    stronger = shifted.stronger[stations, best_shift]
    weaker = shifted.weaker[stations, best_shift]
    # A clock moves both sides, so the weaker one must not fit far better where it is.
    weaker_moves_too = in_place.weaker[:, 0] < 2 * weaker
    is_suspect = (stronger > MIN_SHIFTED_HEIGHT) & weaker_moves_too
    return np.where(is_suspect, stronger - in_place.stronger.max(axis=1), 0)


def _relative_envelopes(envelopes: Envelopes) -> Array:
    """(pairs, lags) from 0 to 1, smoothed so that a wave a little off its time still counts."""
    smoothing_samples = round(2 * envelopes.width_s * envelopes.gather.rate_hz)
    smooth = running_mean(envelopes.values, smoothing_samples)
    smooth /= np.maximum(smooth.max(axis=1), MIN_PEAK_SNR * envelopes.noise)[:, None]
    return smooth


def _heights_when_shifted(envelopes: Envelopes, relative: Array) -> _Heights:
    """For trial errors of each station's clock, which span all the lags."""
    gather = envelopes.gather
    zero = gather.zero_index
    width_samples = envelopes.width_s * gather.rate_hz
    steps = min(int(2 * zero / width_samples) + 1, MAX_SHIFT_STEPS)
    shifted_zero = zero + np.linspace(-zero, zero, 2 * steps + 1)
    arrival_samples = envelopes.arrival_s[:, None] * gather.rate_hz
    causal = interpolate_rows(relative, shifted_zero + arrival_samples)
    acausal = interpolate_rows(relative, shifted_zero - arrival_samples)
    # A late clock moves a correlation to later lags at station B, and to earlier ones at A.
    return _Heights(
        stronger=_station_means(gather, np.maximum(causal, acausal), reverse_at_a=True),
        weaker=_station_means(gather, np.minimum(causal, acausal), reverse_at_a=True),
    )


def _heights_in_place(envelopes: Envelopes, relative: Array, slower: float) -> _Heights:
    """For a right clock and trial travel times, of which the first is the network's."""
    gather = envelopes.gather
    arrival_samples = envelopes.arrival_s[:, None] * gather.rate_hz
    trial_samples = arrival_samples * np.linspace(1, 1 + slower, SLOW_PATH_TRIALS)
    causal = interpolate_rows(relative, gather.zero_index + trial_samples)
    acausal = interpolate_rows(relative, gather.zero_index - trial_samples)
    return _Heights(
        stronger=_station_means(gather, np.maximum(causal, acausal), reverse_at_a=False),
        weaker=_station_means(gather, np.minimum(causal, acausal), reverse_at_a=False),
    )


def _station_means(gather: Gather, heights: Array, *, reverse_at_a: bool) -> Array:
    """(stations, trials) means of (pairs, trials), with the trials reversed for A if asked."""
    stations = len(gather.lat)
    sums_as_a = _sum_by_station(gather.a, heights, stations)
    sums_as_b = _sum_by_station(gather.b, heights, stations)
    if reverse_at_a:
        sums_as_a = sums_as_a[:, ::-1]
    pairs = np.bincount(np.concatenate([gather.a, gather.b]), minlength=stations)
    return np.asarray((sums_as_a + sums_as_b) / pairs.clip(1)[:, None])


def _sum_by_station(station: Array, heights: Array, stations: int) -> Array:
    """Add each pair's row to that of its `station`, by a matrix with one 1 in each column."""
    pairs = len(station)
    column_starts = np.arange(pairs + 1)
    incidence = scipy.sparse.csc_array((np.ones(pairs), station, column_starts), (stations, pairs))
    return np.asarray(incidence @ heights)
