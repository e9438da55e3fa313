"""How much a pair should count in estimates that assume steady, well-spread sources."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.filters import running_mean
from noisemon.science.sources.direction import measure_sides
from noisemon.science.sources.gather import Envelopes, Gather, sample
from noisemon.science.sources.precursors import early_arrivals

LEAST_WEIGHT = 0.25

_STRONG_RATIO = 0.5
_SHARP_TURN = 0.5
_TURN_SIGMAS = 4.0
_MOST_SHIFTS = 400


def shifted_stations(envelopes: Envelopes, slower: float = 0.0) -> Array:
    """Stations all of whose pairs' surface waves are moved by one time, as by a clock fault.

    A precursor has another lag in each pair, so no one shift lines those up. A clock is at fault
    in a few stations at most: where more than a quarter seem moved, the sources are the cause.
    A station is also excused if both sides have their wave in its place, or if it fits as well
    with paths that are up to the fraction `slower`.
    """
    gather, rate_hz = envelopes.gather, envelopes.gather.rate_hz
    smooth = running_mean(envelopes.values, round(2 * envelopes.width_s * rate_hz))
    smooth /= np.maximum(smooth.max(axis=1), 3 * envelopes.noise)[:, None]
    zero = smooth.shape[1] // 2
    steps = min(int(2 * zero / (envelopes.width_s * rate_hz)) + 1, _MOST_SHIFTS)
    shifts, arrival = (
        np.linspace(-zero, zero, 2 * steps + 1),
        envelopes.arrival_s[:, None] * rate_hz,
    )
    delays = arrival * np.linspace(1, 1 + slower, 5)
    moved_sides = [sample(smooth, zero + shifts + side * arrival) for side in (1, -1)]
    own_sides = [sample(smooth, zero + side * delays) for side in (1, -1)]
    strong, weak = (
        _by_station(gather, pick(*moved_sides), -1) for pick in (np.maximum, np.minimum)
    )
    in_place, both = (_by_station(gather, pick(*own_sides), 1) for pick in (np.maximum, np.minimum))
    best = np.arange(len(strong)), strong.argmax(axis=1)
    suspect = (strong[best] > 0.6) & (both[:, 0] < 2 * weak[best])
    gain = np.where(suspect, strong[best] - in_place.max(axis=1), 0)
    moved = np.flatnonzero(gain > max(0.25, 0.6 * gain.max()))
    return moved if len(moved) <= max(len(gather.stations) // 4, 2) else moved[:0]


def _by_station(gather: Gather, scores: Array, step_as_a: int) -> Array:
    """(stations, trials) means of (pairs, trials) scores. A step of -1 mirrors them for A."""
    from scipy import sparse

    shape, columns = (len(gather.lat), len(scores)), np.arange(len(scores) + 1)
    as_a, as_b = (
        sparse.csc_array((np.ones(len(end)), end, columns), shape) @ scores
        for end in (gather.a, gather.b)
    )
    sums = as_a[:, ::step_as_a] + as_b
    pairs = np.bincount(np.concatenate([gather.a, gather.b]), minlength=len(sums))
    return np.asarray(sums / pairs.clip(1)[:, None])


def touching(gather: Gather, stations: Array) -> Array:
    return np.isin(gather.a, stations) | np.isin(gather.b, stations)


@dataclass(frozen=True)
class Symptoms:
    """By pair. `precursor` is the ratio of a one-sided early arrival to the surface wave, or 0.

    `asymmetry`, with its `sigma`, is NaN without a clear surface wave. Neither symptom is judged
    where a station's clock seems to be wrong.
    """

    precursor: Array
    asymmetry: Array
    sigma: Array


def symptoms(envelopes: Envelopes) -> Symptoms:
    moved = touching(envelopes.gather, shifted_stations(envelopes))
    arrivals, sides = early_arrivals(envelopes), measure_sides(envelopes)
    precursor = np.zeros(len(moved))
    np.maximum.at(precursor, arrivals.row, arrivals.ratio * ~arrivals.two_sided)
    asymmetry = np.where(sides.clear & ~moved, sides.asymmetry, np.nan)
    sigma = sides.noise / np.maximum(sides.causal + sides.acausal, sides.noise)
    return Symptoms(precursor * ~moved, asymmetry, sigma)


def sharp_turns(gather: Gather, now: Symptoms, usual: Array) -> Array:
    """Each pair's change of asymmetry, from 0 to 2, where it is sharp; otherwise 0.

    The noise turns for a whole network. Changes that one station accounts for are its own fault.
    """
    change = np.nan_to_num(np.abs(now.asymmetry - usual))
    turned = change > np.maximum(_SHARP_TURN, _TURN_SIGMAS * now.sigma)
    blame = np.bincount(np.concatenate([gather.a[turned], gather.b[turned]]), minlength=1)
    others = ~touching(gather, np.array([blame.argmax()])) & ~np.isnan(now.asymmetry + usual)
    widespread = turned[others].sum() >= max(0.1 * others.sum(), 1)
    return np.asarray(change * (turned & widespread))


def pair_weights(precursor: Array, turn: Array) -> Array:
    """1 for an untroubled pair, falling with the square of either symptom to LEAST_WEIGHT."""
    excess = np.maximum(precursor / _STRONG_RATIO, turn / _SHARP_TURN)
    return np.asarray(np.maximum(1 / np.maximum(excess, 1) ** 2, LEAST_WEIGHT))
