"""Weigh the causes for one station, taking its partners to be healthy.

Each cause's likelihood is integrated over the prior of its parameters, which is what they cost.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.diagnosis.inherited.evidence import Evidence
from noisemon.science.diagnosis.inherited.position import Move, find_move
from noisemon.science.diagnosis.inherited.result import Cause
from noisemon.science.diagnosis.inherited.timing import Scan, scan_all, scan_in_beam, scan_near

PRIORS = {Cause.HEALTHY: 0.94, Cause.CLOCK: 0.02, Cause.POLARITY: 0.01, Cause.POSITION: 0.005}
"""The share of stations expected to begin in each state. They are judgements, not counts."""

NONE_FITS_PRIOR = 1 - sum(PRIORS.values())
"""The rest have a fault that leaves their peaks meaningless, so their likelihood ratio is 1."""

BEAM_PRIOR = 0.25
"""The odds that one storm or other narrow source makes all of a healthy station's clear peaks."""

ORDINARY_SHARE = 0.75
CLEAR_LOG_RATIO = 10.0
"""Large errors and moves are not sought for a station that scores this share of what the pairs
around it do, and at least this log ratio, as it stands. That saves most of the time."""

MOVE_COST = 6.0
"""The least log ratio that a move must gain, to make up for its prior and its two parameters."""


@dataclass(frozen=True)
class Verdict:
    """The log of prior times likelihood for each cause, and the parameters of two of them."""

    log_weights: dict[Cause, float]
    log_none_fits: float
    error_s: float
    sigma_s: float
    move: Move | None
    """None if no move was sought."""

    @property
    def log_unblamed(self) -> float:
        """The log weight of health and of "none fits", neither of which names a fault."""
        return float(np.logaddexp(self.log_weights[Cause.HEALTHY], self.log_none_fits))

    @property
    def log_odds(self) -> float:
        """Of any named fault."""
        faults = [weight for cause, weight in self.log_weights.items() if cause != Cause.HEALTHY]
        return float(np.logaddexp.reduce(faults) - self.log_unblamed)


def weigh_causes(evidence: Evidence, max_lag_s: float) -> Verdict:
    """Integrate each cause's likelihood. Clock errors are sought up to `max_lag_s`."""
    scan = scan_near(evidence)
    log_ratios = {
        Cause.HEALTHY: scan.log_on_time,
        Cause.POLARITY: scan_near(evidence, sign=-1).log_on_time,
        Cause.POSITION: -np.inf,
    }
    move = None
    if not _plainly_healthy(evidence, scan):
        scan = scan_all(evidence, max_lag_s)
        move = find_move(evidence)
        log_ratios[Cause.POSITION] = move.log_wrong
        in_place = max(log_ratios[Cause.HEALTHY], move.log_apparent)
        log_ratios[Cause.HEALTHY] = np.logaddexp(in_place, evidence.of_beam() + np.log(BEAM_PRIOR))
    log_ratios[Cause.CLOCK] = scan.log_wrong(max_lag_s)
    log_weights = {cause: float(np.log(PRIORS[cause]) + log_ratios[cause]) for cause in Cause}
    log_none_fits = np.log(NONE_FITS_PRIOR)
    if move and log_weights[Cause.POSITION] == max(log_weights.values()):
        log_none_fits = np.logaddexp(log_none_fits, _log_mimicked(evidence, move, max_lag_s))
    error_s, sigma_s = scan.estimate_s()
    return Verdict(log_weights, float(log_none_fits), error_s, sigma_s, move)


def _plainly_healthy(evidence: Evidence, near: Scan) -> bool:
    ordinary = max(ORDINARY_SHARE * evidence.usual_log_ratio, CLEAR_LOG_RATIO)
    if near.log_on_time < ordinary or not near.peaks_inside:
        return False
    return evidence.gain_from_other_lengths() < MOVE_COST


def _log_mimicked(evidence: Evidence, move: Move, max_lag_s: float) -> float:
    """The log weight of a wrong clock under one plane wave, which mimics a move.

    The wave's azimuth and the error trade off, so this is not offered as a cause.
    """
    pairs = evidence.own.pairs
    reach_km = np.hypot(move.east_km, move.north_km) + np.median(pairs.distance_km)
    scan = scan_in_beam(evidence, reach_km * pairs.typical_s_km + pairs.peaks.middle_period_s)
    return float(np.log(PRIORS[Cause.CLOCK] * BEAM_PRIOR) + scan.log_wrong(max_lag_s))
