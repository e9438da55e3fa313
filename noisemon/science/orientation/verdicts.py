"""Which explains a station's votes: a turn, a reflection, a leaning vertical, or none of them.

Horizontals that are turned by e give the error e on every pair. A reflection shows a wave that runs
along the azimuth phi as running along m - phi, so its error is 2 phi - m. The *mirror angle* m is
twice the azimuth of the line in which the motion is mirrored.
"""

from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.orientation.directions import MeanDirections, at_ends, mean_directions
from noisemon.science.orientation.tilt import Tilts, tilts
from noisemon.science.orientation.votes import QUADRATURE

_MIN_SNR = 5.0
"""A station's votes together must reach this signal-to-noise ratio. A lower one would give a
heading sooner, and more often from noise alone."""

_WIDE_OFF_PATH_RAD = np.radians(10)
"""The scatter that is allowed for while a turn and a reflection are compared. A few pairs cannot
show their own, and sound stations of the Kansas records scatter by about this much."""

_DECISIVE_CHI_SQUARE = 12
"""One model is ruled out if its chi-square is larger by this: a likelihood ratio of 400."""

_BAD_FIT_RAD = np.radians(25)
"""Votes that scatter by more, beyond their noise, fit no model. Motion along one fixed line, which
is half a turn and half a reflection, scatters by up to 52 degrees."""

_NOISE_CHI_SQUARE = 3
"""What noise may add to the chi-square for each clear pair. Its mean is 1, but weak votes have long
tails."""

_CHANGE_SIGMAS = 5
"""How clearly two spans must differ for the sensor to count as changed. It is high because a false
change throws the earlier votes away."""


class Cause(StrEnum):
    """What a station's votes show. A sound station is a turn by nothing."""

    TURN = auto()
    REFLECTION = auto()
    LEANING = auto()
    NO_WAVE = auto()
    MAY_LEAN = auto()
    NO_FIT = auto()


@dataclass(frozen=True)
class Verdicts:
    """Per station: its `cause`, and the fit of each model, whether or not that is the cause.

    The angle of `turn` is the true minus the stated azimuth, clockwise, and that of `mirror` the
    mirror angle. `is_ambiguous` marks the turns that a reflection is not ruled out for.
    """

    cause: Array
    is_ambiguous: Array
    turn: MeanDirections
    mirror: MeanDirections
    tilt: Tilts

    @property
    def is_known(self) -> Array:
        """Whether a cause was found, rather than a reason why there is none."""
        return np.isin(self.cause, [Cause.TURN, Cause.REFLECTION, Cause.LEANING])


def judge(layout: Layout, votes: Array, radial_deg: Array) -> Verdicts:
    """Compare the causes by likelihood, for each station.

    `votes` is a sum of `heading_votes`, scaled to unit noise. `radial_deg` is (pairs, at A/at B):
    the azimuth of R, clockwise from north. The axis of a path is not enough, as R has a sense.
    """
    # A neighbour's vertical that leans feels Love waves too, so it is no reference.
    neighbour_leans = at_ends(layout, tilts(layout, votes, radial_deg).leans)[:, ::-1]
    votes = votes * ~neighbour_leans[..., None]
    tilt = tilts(layout, votes, radial_deg)

    turn_votes = votes[..., QUADRATURE]
    mirror_votes = turn_votes.conj() * np.exp(2j * np.radians(radial_deg))
    turn = mean_directions(layout, turn_votes)
    mirror = mean_directions(layout, mirror_votes)
    preference = _preference_for_reflection(layout, turn_votes, mirror_votes)
    is_reflected = preference > _DECISIVE_CHI_SQUARE
    resultant = np.where(is_reflected, mirror.resultant, turn.resultant)

    # The first of these that holds is the cause.
    conditions = {
        Cause.NO_WAVE: (resultant < _MIN_SNR**2) | (turn.pairs == 0),
        Cause.LEANING: tilt.leans,
        Cause.MAY_LEAN: tilt.may_lean,
        Cause.NO_FIT: np.where(is_reflected, _fits_badly(mirror), _fits_badly(turn)),
        Cause.REFLECTION: is_reflected,
    }
    cause = np.select(list(conditions.values()), list(conditions), Cause.TURN)
    is_ambiguous = (cause == Cause.TURN) & (preference > -_DECISIVE_CHI_SQUARE)
    return Verdicts(cause, is_ambiguous, turn, mirror, tilt)


def _preference_for_reflection(layout: Layout, turn_votes: Array, mirror_votes: Array) -> Array:
    """Twice the log of the likelihood ratio, with the variance that the better model leaves."""
    turn = mean_directions(layout, turn_votes, _WIDE_OFF_PATH_RAD)
    mirror = mean_directions(layout, mirror_votes, _WIDE_OFF_PATH_RAD)
    least_chi_square = np.minimum(turn.chi_square, mirror.chi_square)
    inflation = np.maximum(least_chi_square / np.maximum(turn.pairs - 1, 1), 1)
    return np.asarray((turn.chi_square - mirror.chi_square) / inflation)


def _fits_badly(fit: MeanDirections) -> Array:
    excess = fit.chi_square - _NOISE_CHI_SQUARE * fit.pairs
    return np.asarray(excess > fit.weight * _BAD_FIT_RAD**2)


def has_changed(before: Verdicts, after: Verdicts) -> Array:
    """(stations,): whether two spans of time clearly show different sensors."""
    same_turn = (before.cause == Cause.TURN) & (after.cause == Cause.TURN)
    same_turn &= before.turn.sigmas_from(after.turn) < _CHANGE_SIGMAS
    same_mirror = _may_be_reflected(before) & _may_be_reflected(after)
    same_mirror &= before.mirror.sigmas_from(after.mirror) < _CHANGE_SIGMAS
    both_lean = (before.cause == Cause.LEANING) & (after.cause == Cause.LEANING)

    both_known = before.is_known & after.is_known
    tilt_differs = before.tilt.sigmas_from(after.tilt) > _CHANGE_SIGMAS
    return np.asarray(tilt_differs | (both_known & ~(same_turn | same_mirror | both_lean)))


def _may_be_reflected(verdicts: Verdicts) -> Array:
    return np.asarray((verdicts.cause == Cause.REFLECTION) | verdicts.is_ambiguous)
