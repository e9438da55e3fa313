"""How much a pair should count in estimates that assume steady, well-spread sources."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.sources.clock_shifts import pairs_of_stations, shifted_stations
from noisemon.science.sources.gather import Envelopes, Gather
from noisemon.science.sources.precursors import early_arrivals
from noisemon.science.sources.sides import measure_sides

LEAST_WEIGHT = 0.25
"""The weight of a doubled sigma. A troubled pair still counts: it may be a station's only one."""

STRONG_PRECURSOR_RATIO = 0.5
"""A precursor costs weight from this share of the surface wave's height. Weak ones are common."""
SHARP_TURN = 0.5
"""A change of asymmetry costs weight from this size, as from even sides to three against one."""
MIN_TURN_SIGMAS = 4.0
"""A change must also be this many times what the noise would give, to be rare in many pairs."""
MIN_TURNED_SHARE = 0.1
"""This share of the pairs must turn with the noise. Only those along its direction do so much."""


@dataclass(frozen=True)
class Symptoms:
    """The signs of uneven sources, by pair.

    `precursor` is the ratio of a one-sided early arrival to the surface wave, or 0. `asymmetry`,
    whose uncertainty is `sigma`, is NaN without a clear surface wave. Neither symptom is judged
    where a station's clock seems to be wrong.
    """

    precursor: Array
    asymmetry: Array
    sigma: Array


def measure_symptoms(envelopes: Envelopes) -> Symptoms:
    """Measure each pair's strongest precursor, and its asymmetry as `Sides` defines it."""
    has_clock_fault = pairs_of_stations(envelopes.gather, shifted_stations(envelopes))

    arrivals = early_arrivals(envelopes)
    one_sided = arrivals.rows(~arrivals.two_sided)
    precursor = np.zeros(len(envelopes.gather))
    np.maximum.at(precursor, one_sided.row, one_sided.ratio)
    precursor[has_clock_fault] = 0

    sides = measure_sides(envelopes)
    asymmetry = np.where(sides.clear & ~has_clock_fault, sides.asymmetry, np.nan)
    return Symptoms(precursor, asymmetry, sides.asymmetry_sigma)


def sharp_turns(gather: Gather, now: Symptoms, usual: Array) -> Array:
    """Each pair's |asymmetry - usual|, from 0 to 2, where that change is sharp; otherwise 0.

    `usual` is each pair's usual asymmetry, or NaN. The noise turns for a whole network, so
    changes that one station accounts for are its own fault, and give 0 too.
    """
    change = np.nan_to_num(np.abs(now.asymmetry - usual))
    turned = change > np.maximum(SHARP_TURN, MIN_TURN_SIGMAS * now.sigma)
    comparable = ~np.isnan(now.asymmetry) & ~np.isnan(usual)
    if not _is_widespread(gather, turned, comparable):
        return np.zeros(len(change))
    return np.where(turned, change, 0)


def _is_widespread(gather: Gather, turned: Array, comparable: Array) -> bool:
    """Whether enough pairs have turned, besides those of the station with the most that have."""
    turned_ends = np.concatenate([gather.a[turned], gather.b[turned]])
    most_turned = np.bincount(turned_ends, minlength=1).argmax()
    others = comparable & ~pairs_of_stations(gather, np.array([most_turned]))
    return bool(turned[others].sum() >= max(MIN_TURNED_SHARE * others.sum(), 1))


def pair_weights(precursor: Array, turn: Array) -> Array:
    """1 for an untroubled pair, falling with the square of either symptom to LEAST_WEIGHT.

    `precursor` is that of `Symptoms`, and `turn` comes from `sharp_turns`. With x the larger of
    the two over its threshold, the weight is 1 / x^2 once x passes 1.
    """
    excess = np.maximum(precursor / STRONG_PRECURSOR_RATIO, turn / SHARP_TURN)
    weight = 1 / np.maximum(excess, 1) ** 2
    return np.asarray(np.maximum(weight, LEAST_WEIGHT))
