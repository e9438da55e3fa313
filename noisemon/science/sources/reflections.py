"""The Moho reflection SmS and its multiple, stacked along their move-out (Zhan et al. 2010)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.filters import Band
from noisemon.science.sources import moveout
from noisemon.science.sources.crust import Crust, critical_distance_km, reflection_time_s
from noisemon.science.sources.gather import Envelopes, Gather
from noisemon.science.sources.interpolation import interpolate_rows
from noisemon.science.sources.moveout import MIN_PAIRS, MoveOuts, TrialCrusts

DETECTION_P = 0.005
DETECTION_SIGMAS = 5.0
"""A detection needs both. The p-value alone is optimistic: 5 of 200 simulated even fields reach
it, and none of them reaches both."""

MAX_PAIRS = 400
"""A larger network is sampled, which bounds the cost of the shuffles."""
COARSE_VELOCITIES = 13
"""Trial velocities of the first search: 0.05 km/s apart over the default range."""
MAX_SHUFFLES = 399
"""With the data themselves these make 400, so the p-value can fall to half of DETECTION_P."""
ENOUGH_EXCEEDANCES = 10
"""Shuffling stops once chance has matched the data so often, which rules out a detection."""

FINE_DEPTH_STEP_KM = 0.25
FINE_DEPTH_OFFSETS_KM = np.arange(-8, 8 + FINE_DEPTH_STEP_KM / 2, FINE_DEPTH_STEP_KM)
"""The second search, around the first one's depth. It is wide, as depth trades off with speed."""
FINE_VELOCITIES = 61
FINE_VELOCITY_STEP_KM_S = 0.01
"""Trial velocities of the second search, and their step over the default range."""
BOOTSTRAPS = 100
"""Resamplings of the pairs, which give the uncertainty to within about a tenth."""


@dataclass(frozen=True)
class MohoSearch:
    """The best move-out, whether or not it is `detected`. Without that it means nothing.

    `p_value` is the chance of so good a stack, anywhere in the search, with no such move-out in
    the data. `significance` is its height over that of chance, in standard deviations. `pairs`
    count for SmS, and `multiple_pairs` for its multiple. `scores` is the best stack at each of
    `depths_km`, and `chance_score` the median best of chance.
    """

    detected: bool
    p_value: float
    significance: float
    moho_km: float
    sigma_km: float
    vs_km_s: float
    sigma_km_s: float
    pairs: int
    multiple_pairs: int
    depths_km: Array
    scores: Array
    chance_score: float


class _Detection(NamedTuple):
    """Each trial crust's score, and how the best of them compares with chance."""

    scores: Array
    p_value: float
    significance: float
    chance_score: float


class _Estimate(NamedTuple):
    """The crust that fits best, and the number of bounces of each sample that it rests on."""

    moho_km: float
    sigma_km: float
    vs_km_s: float
    sigma_km_s: float
    bounces: Array


def search_moho(gather: Gather, band_s: Band, crust: Crust) -> MohoSearch:
    """Stack the peaks ahead of the surface wave along t = sqrt(d^2 + (2 n H)^2) / Vs, n = 1, 2.

    d is a pair's length, H the depth of the Moho and Vs the crust's shear velocity. `gather`
    holds vertical correlations, whose two sides are averaged.

    A pair counts for a phase from just short of its critical distance to 2.5 times that. For the
    chance level, traces are stretched to their surface wave's time and dealt to other distances.
    That keeps whatever has a constant speed, such as Lg or a higher mode, and breaks a hyperbola.
    """
    envelopes = _pairs_in_range(gather, crust).folded().envelopes(band_s)
    # The depths include both ends of their range, and are just under a kilometre apart.
    depths_km = np.linspace(*crust.moho_km, round(np.ptp(crust.moho_km)) + 2)
    search = _CoarseSearch.of(envelopes, crust, depths_km)
    detection = search.detect()
    estimate = _refine(search, crust)
    return MohoSearch(
        detected=detection.p_value <= DETECTION_P and detection.significance >= DETECTION_SIGMAS,
        p_value=detection.p_value,
        significance=detection.significance,
        moho_km=estimate.moho_km,
        sigma_km=estimate.sigma_km,
        vs_km_s=estimate.vs_km_s,
        sigma_km_s=estimate.sigma_km_s,
        pairs=int((estimate.bounces == 1).sum()),
        multiple_pairs=int((estimate.bounces == 2).sum()),
        depths_km=depths_km,
        scores=detection.scores.reshape(len(depths_km), -1).max(axis=1),
        chance_score=detection.chance_score,
    )


def _pairs_in_range(gather: Gather, crust: Crust) -> Gather:
    """The pairs that would count for a reflection under some crust of the search."""
    shallowest_km, deepest_km = crust.moho_km
    slowest_km_s, fastest_km_s = crust.vs_km_s
    nearest_km = critical_distance_km(shallowest_km, slowest_km_s, crust.mantle_vs_km_s)
    farthest_km = critical_distance_km(deepest_km, fastest_km_s, crust.mantle_vs_km_s, bounces=2)
    shortest_km = moveout.MIN_CRITICAL_DISTANCES * nearest_km
    longest_km = moveout.MAX_CRITICAL_DISTANCES * farthest_km
    gather = gather.rows((gather.distance_km > shortest_km) & (gather.distance_km < longest_km))
    if len(gather) < MIN_PAIRS:
        raise NotEnoughDataError(
            f"the search for SmS needs {MIN_PAIRS} pairs of {shortest_km:.0f} to "
            f"{longest_km:.0f} km, and there are {len(gather)}"
        )
    return gather.thinned(MAX_PAIRS)


@dataclass(frozen=True)
class _CoarseSearch:
    """The search over the whole range. `peaks` and `valid` are (pairs, TIME_SHARES)."""

    envelopes: Envelopes
    crusts: TrialCrusts
    moveouts: MoveOuts
    peaks: Array
    valid: Array

    @classmethod
    def of(cls, envelopes: Envelopes, crust: Crust, depths_km: Array) -> "_CoarseSearch":
        """Lay out the move-outs of these depths, at all velocities of the crust."""
        crusts = TrialCrusts.grid(depths_km, np.linspace(*crust.vs_km_s, COARSE_VELOCITIES))
        moveouts = MoveOuts.of(envelopes, crusts, crust.mantle_vs_km_s)
        if not moveouts.scored.any():
            raise NotEnoughDataError(
                f"at no Moho depth would SmS be clear of the surface wave in {MIN_PAIRS} pairs"
            )
        peaks = moveout.early_peaks(envelopes)
        return cls(envelopes, crusts, moveouts, peaks, moveout.clear_of_surface_wave(envelopes))

    def detect(self) -> _Detection:
        """Score every crust, without what all pairs have at one speed, such as Lg."""
        by_pair = moveout.standardise(self.peaks, self.valid, axis=1)
        values = moveout.standardise(by_pair, self.valid, axis=0)
        scores = self.moveouts.stack(values, self.valid)
        best_score = scores.max()
        chance = self._best_scores_by_chance(values, best_score)
        # The data are one of the possible orders, so they count on both sides of the fraction.
        p_value = ((chance >= best_score).sum() + 1) / (len(chance) + 1)
        significance = (best_score - chance.mean()) / (chance.std() + moveout.MIN_SIGMA)
        return _Detection(scores, float(p_value), float(significance), float(np.median(chance)))

    def _best_scores_by_chance(self, values: Array, to_beat: float) -> Array:
        """The best score of any crust, each time that the traces are dealt to other pairs."""
        rng = np.random.default_rng(0)
        best_scores: list[float] = []
        exceedances = 0
        while len(best_scores) < MAX_SHUFFLES and exceedances < ENOUGH_EXCEEDANCES:
            order = rng.permutation(len(values))
            best_score = self.moveouts.stack(values, self.valid, order).max()
            best_scores.append(best_score)
            if best_score >= to_beat:
                exceedances += 1
        return np.array(best_scores)

    def best_trial(self) -> int:
        """The index of the crust that fits best.

        The mean of each speed stays in, since it holds part of the reflection itself.
        """
        values = moveout.standardise(self.peaks, self.valid, axis=1)
        scores = self.moveouts.stack(values, self.valid)
        return int(np.where(self.moveouts.scored, scores, -np.inf).argmax())


def _refine(search: _CoarseSearch, crust: Crust) -> _Estimate:
    """Search a finer grid near the best crust, with the pairs that counted for that one."""
    trial = search.best_trial()
    counted = search.moveouts.trial == trial
    pair = search.moveouts.pair[counted]
    bounces = search.moveouts.bounces[counted]
    near_km = search.crusts.moho_km[trial] + FINE_DEPTH_OFFSETS_KM
    depths_km = np.unique(np.clip(near_km, *crust.moho_km))
    crusts = TrialCrusts.grid(depths_km, np.linspace(*crust.vs_km_s, FINE_VELOCITIES))

    # Two bounces take as long as one from twice the depth.
    distance_km = search.envelopes.gather.distance_km[pair, None]
    time_s = reflection_time_s(distance_km, bounces[:, None] * crusts.moho_km, crusts.vs_km_s)
    column = moveout.column_of(time_s / search.envelopes.arrival_s[pair, None])
    best = _bootstrap_best(interpolate_rows(search.peaks[pair], column))
    moho_km = crusts.moho_km[best]
    vs_km_s = crusts.vs_km_s[best]
    return _Estimate(
        moho_km=float(moho_km[0]),
        sigma_km=float(np.hypot(moho_km.std(), FINE_DEPTH_STEP_KM)),
        vs_km_s=float(vs_km_s[0]),
        sigma_km_s=float(np.hypot(vs_km_s.std(), FINE_VELOCITY_STEP_KM_S)),
        bounces=bounces,
    )


def _bootstrap_best(heights: Array) -> Array:
    """The crust with the highest sum of (samples, crusts) heights: of all, then of resamplings."""
    # Drawing n of n samples with replacement takes each about a Poisson number of times.
    rng = np.random.default_rng(0)
    times_drawn = rng.poisson(1.0, (1 + BOOTSTRAPS, len(heights))).astype(float)
    times_drawn[0] = 1
    return np.asarray((times_drawn @ heights).argmax(axis=1))
