"""The mean direction of each station's votes, and how well they agree on it."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.angles import wrap_signed_deg
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout

OFF_PATH_RAD = np.radians(5)
"""How far a wave is taken to stray from the great circle. No pair is more precise than this,
however clear it is, so a larger angle spreads the weight over more pairs."""

_NOISE_POWER = 2
"""The mean square length of a vote of pure noise, whose two parts have unit variance each."""

_CLEAR_POWER = 4
"""A pair is counted if its vote has this power beyond the noise's: a signal-to-noise ratio of 2."""

_TINY_WEIGHT = 1e-12
"""Keeps a station without votes from dividing by zero."""


@dataclass(frozen=True)
class MeanDirections:
    """Per station: the votes' mean angle and its sigma, which mean nothing where `pairs` is 0.

    `pairs` counts the clear votes, and `weight` sums the inverse variances of all, in 1/rad^2.
    `resultant` is the length of their weighted sum, which is `weight` if they all agree, and
    `chi_square` sums their weighted squared departures from the mean.
    """

    angle_deg: Array
    sigma_deg: Array
    pairs: Array
    weight: Array
    resultant: Array
    chi_square: Array

    def sigmas_from(self, other: "MeanDirections") -> Array:
        """By how many sigmas each station's two angles differ."""
        difference_deg = wrap_signed_deg(self.angle_deg - other.angle_deg)
        return np.asarray(np.abs(difference_deg) / np.hypot(self.sigma_deg, other.sigma_deg))


def mean_directions(
    layout: Layout, votes: Array, off_path_rad: float = OFF_PATH_RAD
) -> MeanDirections:
    """The weighted mean direction of (pairs, at A/at B) votes of unit noise.

    The sigma grows where the votes scatter more than their weights allow.
    """
    weights = vote_weights(layout, votes, off_path_rad)
    directions = np.exp(1j * np.angle(votes))
    resultant = by_station(layout, weights * directions)
    mean_rad = np.angle(resultant)
    clear_pairs = by_station(layout, (_signal_power(votes) > _CLEAR_POWER).astype(int))

    residual_rad = np.angle(directions * np.exp(-1j * at_ends(layout, mean_rad)))
    chi_square = by_station(layout, weights * residual_rad**2)
    # The added 1 makes up for the degree of freedom that the mean has taken.
    inflation = np.maximum((chi_square + 1) / np.maximum(clear_pairs, 1), 1)
    total_weight = np.maximum(by_station(layout, weights), _TINY_WEIGHT)
    sigma_rad = np.sqrt(inflation / total_weight)
    return MeanDirections(
        angle_deg=np.degrees(mean_rad),
        sigma_deg=np.degrees(sigma_rad),
        pairs=clear_pairs,
        weight=total_weight,
        resultant=np.abs(resultant),
        chi_square=chi_square,
    )


def vote_weights(layout: Layout, votes: Array, floor_rad: Array | float) -> Array:
    """Each pair's trust over its vote's variance, which is 1 / power + floor^2 in rad^2."""
    power = _signal_power(votes)
    return np.asarray(layout.trust[:, None] * power / (1 + power * floor_rad**2))


def _signal_power(votes: Array) -> Array:
    """The votes' squared lengths, less what noise adds on average."""
    return np.asarray(np.maximum(np.abs(votes) ** 2 - _NOISE_POWER, 0))


def by_station(layout: Layout, values: Array) -> Array:
    """Each station's sum of (pairs, at A/at B) values."""
    return layout.total(values[:, 0], values[:, 1])


def at_ends(layout: Layout, values: Array) -> Array:
    """(stations,) values as (pairs, at A/at B)."""
    return np.stack([values[layout.a], values[layout.b]], axis=1)
