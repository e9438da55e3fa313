"""Weigh the causes for one station, taking its partners to be healthy.

Each cause's likelihood is integrated over the prior of its parameters, which is what they cost.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.diagnosis.inherited.evidence import Evidence
from noisemon.science.diagnosis.inherited.position import Move, find_move
from noisemon.science.diagnosis.inherited.result import Cause
from noisemon.science.diagnosis.inherited.timing import scan_all, scan_near

PRIORS = {Cause.HEALTHY: 0.94, Cause.CLOCK: 0.02, Cause.POLARITY: 0.01, Cause.POSITION: 0.01}
"""The share of stations expected to begin in each state. They are judgements, not counts."""

NONE_FITS_PRIOR = 1 - sum(PRIORS.values())
"""The rest have a fault that leaves their peaks meaningless, so their likelihood ratio is 1."""

BEAM_PRIOR = 0.1
"""The odds that one storm or other narrow source makes all of a healthy station's clear peaks."""

ORDINARY_SHARE = 0.75
CLEAR_LOG_RATIO = 10.0
"""Large errors and moves are not sought for a station that scores this share of what the pairs
around it do, and at least this log ratio, as it stands. That saves most of the time."""


@dataclass(frozen=True)
class Verdict:
    """The log of prior times likelihood for each cause, and the parameters of two of them."""

    log_weights: dict[Cause, float]
    error_s: float
    sigma_s: float
    move: Move | None
    """None if no move was sought."""

    @property
    def log_unblamed(self) -> float:
        """The log weight of health and of "none fits", neither of which names a fault."""
        return float(np.logaddexp(self.log_weights[Cause.HEALTHY], np.log(NONE_FITS_PRIOR)))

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
    ordinary = max(ORDINARY_SHARE * evidence.usual_log_ratio, CLEAR_LOG_RATIO)
    if scan.log_on_time < ordinary or not scan.peaks_inside:
        scan = scan_all(evidence, max_lag_s)
        move = find_move(evidence)
        log_ratios[Cause.POSITION] = move.log_wrong
        in_place = max(log_ratios[Cause.HEALTHY], move.log_apparent)
        log_ratios[Cause.HEALTHY] = np.logaddexp(in_place, evidence.of_beam() + np.log(BEAM_PRIOR))
    log_ratios[Cause.CLOCK] = scan.log_wrong(max_lag_s)
    log_weights = {cause: float(np.log(PRIORS[cause]) + log_ratios[cause]) for cause in Cause}
    error_s, sigma_s = scan.estimate_s()
    return Verdict(log_weights, error_s, sigma_s, move)
