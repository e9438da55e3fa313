"""The likelihood of all of one station's pairs, for any clock error, sign and place."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.arrivals import ONE_SIDE, Arrivals, Slowness
from noisemon.science.diagnosis.inherited.densities import normalised
from noisemon.science.diagnosis.inherited.medium import Medium, learn_medium
from noisemon.science.diagnosis.inherited.peaks import PEAKS, PairSet
from noisemon.science.diagnosis.inherited.short_pairs import ShortPairs, learn_short_pairs
from noisemon.science.geodesy import heading

BAND_WEIGHT = 0.6
"""What a band counts for. The bands overlap, and one source or one path misleads several. More
finds faults sooner, but 0.8 gave false ones in a healthy Californian network."""

GROUND_FACTORS = np.array([0.85, 1.0, 1.2, 1.45, 1.75], np.float32)
GROUND_PRIOR = np.array([0.02, 0.05, 0.04, 0.02, 0.01])
GROUND_SCATTER = 0.1
"""A station may stand on other ground than its partners, so that all its paths are slower or faster
by such a factor, with this probability and this scatter, and their phases cannot be predicted.
With noise from one side that looks like a clock error. The paths from TA.BNLO across California's
Central Valley, up to half as slow again as the others, shaped these numbers. The last is for
days when a wave that crosses the other pairs obliquely makes the medium seem too fast."""

FITTING_SHARES = np.linspace(0.025, 0.975, 20)
"""The trial shares of pairs that the model explains. All are equally probable beforehand."""

BEAM_STEP_DEG = 2
"""The spacing of a plane wave's trial azimuths. It changes a path by 3.5% of its length at most."""

STRETCHES = np.geomspace(1 / 3, 3, 25, dtype=np.float32)
"""Factors on a pair's length, about GROUND_SCATTER apart, with 1 in the middle."""

_CELL_SIGMA = 1 / np.sqrt(12)
"""The standard deviation of an even spread over a cell of unit width."""

_UNMOVED_KM = np.zeros((1, 2))
_NO_SHIFT_S = np.zeros((1, 1, 1, 1), np.float32)


@dataclass(frozen=True)
class Evidence:
    """A station's own pairs, in each of which it is B, and what the pairs around it have shown."""

    own: Arrivals
    medium: Medium
    short_pairs: list[ShortPairs]
    fitting_share: float
    """The share of the pairs around it that the model explains."""
    usual_log_ratio: float
    """What its pairs would score if they fitted as well as those."""

    def of_clock(self, error_s: Array, step_s: float, sign: int = 1) -> Array:
        """The log likelihood ratio of (trials,) errors, against peaks that mean nothing.

        The errors are `step_s` apart, and `sign` is -1 for a station that is also reversed.
        """
        shift_s = _by_trial(error_s)
        blur_s = _by_trial(np.array([step_s * _CELL_SIGMA]))
        sides = self.own.sides(shift_s, blur_s)
        turn_rad = np.pi if sign < 0 else 0
        packets = self._of_packets(shift_s, self.own.pairs.distance_km, blur_s, sides, turn_rad)
        return np.asarray(packets + self._of_short_pairs(error_s, _UNMOVED_KM, sign))

    def of_position(self, moved_km: Array, step_km: Array) -> Array:
        """The same for (trials, 2) offsets of the true place, east and north.

        `step_km` is the spacing of the trials: (trials,), or (1,) if they are evenly spaced.
        """
        pairs = self.own.pairs
        distance_km = np.linalg.norm(pairs.separation_km + moved_km[:, None], axis=-1)
        blur_s = _by_trial(step_km * _CELL_SIGMA * pairs.typical_s_km)
        packets = self._of_packets(_NO_SHIFT_S, distance_km, blur_s, self._unshifted_sides, 0)
        return np.asarray(packets + self._of_short_pairs(np.zeros(1), moved_km, 1))

    def of_beam(self, error_s: float = 0, step_s: float = 0) -> float:
        """The same for one error, if the peaks are all one plane wave from an unknown azimuth.

        Such a wave crosses each pair in r cos(angle) / U, which a move or a clock error can mimic.
        """
        pairs = self.own.pairs
        azimuths_deg = np.arange(0, HALF_TURN_DEG, BEAM_STEP_DEG)
        along_km = np.abs(heading(azimuths_deg) @ pairs.separation_km.T)
        step_km = np.radians(BEAM_STEP_DEG) * pairs.distance_km[:, None, None]
        blur_s = (_CELL_SIGMA * np.hypot(step_km * pairs.typical_s_km, step_s)).astype(np.float32)
        errors_s = np.array([error_s])
        # It is scored as a lone surface wave is, since it has no image on the other side.
        sides = np.full(PEAKS, ONE_SIDE / 2, np.float32)
        # One plane wave lacks the eighth of a cycle that a spread of them gives.
        packets = self._of_packets(_by_trial(errors_s), along_km, blur_s, sides, np.pi / 4)
        mean = np.logaddexp.reduce(packets) - np.log(len(packets))
        return float(mean + np.sum(self._of_short_pairs(errors_s, _UNMOVED_KM, 1)))

    def gain_from_other_lengths(self) -> float:
        """How much the log ratio would rise if each pair could have any length: a move's limit."""
        path_km = STRETCHES[:, None, None, None] * self.own.pairs.distance_km[:, None, None]
        waves = self.own.on_time(self._ground(1), _NO_SHIFT_S, path_km, _NO_SHIFT_S)
        band_ratios = self.own.band_ratios(waves, self._unshifted_sides)
        by_pair = _pair_log_ratios(band_ratios, self.fitting_share)
        return float((by_pair.max(axis=0) - by_pair[len(STRETCHES) // 2]).sum())

    def _ground(self, factor: float) -> Slowness:
        group = self.medium.group
        return Slowness(factor * group.s_km, np.hypot(group.scatter, GROUND_SCATTER))

    @cached_property
    def _unshifted_sides(self) -> Array:
        return self.own.sides(_NO_SHIFT_S, _NO_SHIFT_S)

    def _of_packets(
        self, shift_s: Array, path_km: Array, blur_s: Array, sides: Array, turn_rad: float
    ) -> Array:
        """Summed over the grounds that the station may stand on."""
        path_km = path_km[..., None, None].astype(np.float32)
        in_phase = self.own.in_phase(self.medium.phase, shift_s, path_km, blur_s, turn_rad)
        waves = self.own.on_time(self.medium.group, shift_s, path_km, blur_s) * in_phase
        log_ratio = self._over_pairs(waves, sides) + np.log(1 - GROUND_PRIOR.sum())
        for factor, prior in zip(GROUND_FACTORS, GROUND_PRIOR, strict=True):
            waves = self.own.on_time(self._ground(factor), shift_s, path_km, blur_s)
            log_ratio = np.logaddexp(log_ratio, self._over_pairs(waves, sides) + np.log(prior))
        return np.asarray(log_ratio)

    def _of_short_pairs(self, error_s: Array, moved_km: Array, sign: int) -> Array | float:
        shift_s = error_s[:, None]
        return sum(band.log_ratios(shift_s, moved_km[:, None], sign) for band in self.short_pairs)

    def _over_pairs(self, waves: Array, sides: Array) -> Array:
        """Where the model often fails, it fails alike for many pairs, so they count for less."""
        by_pair = _pair_log_ratios(self.own.band_ratios(waves, sides), self.fitting_share)
        return np.asarray(self.fitting_share * by_pair @ self.own.pairs.trust)


def gather_evidence(own: PairSet, others: PairSet) -> Evidence:
    """Learn from the `others`, in which the station has no part, how to judge its `own` pairs."""
    medium = learn_medium(Arrivals(others))
    by_share = _pair_log_ratios(medium.band_ratios, FITTING_SHARES[:, None]).sum(axis=1)
    share = float(normalised(by_share) @ FITTING_SHARES)
    per_pair = _pair_log_ratios(medium.band_ratios, share).sum() / max(len(others.trust), 1)
    usual = float(share * per_pair * own.trust.sum())
    return Evidence(Arrivals(own), medium, learn_short_pairs(own, others), share, usual)


def _pair_log_ratios(band_ratios: Array, fitting_share: Array | float) -> Array:
    """Each pair's log ratio over all its bands, given that the model may fail for a whole pair."""
    ratio = np.exp(BAND_WEIGHT * np.einsum("...b->...", np.log(band_ratios)))
    return np.asarray(np.log(1 - fitting_share + fitting_share * ratio))


def _by_trial(values: Array) -> Array:
    return values.astype(np.float32)[:, None, None, None]
