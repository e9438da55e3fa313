"""The likelihood of a station's clock being right, wrong, or right with the sign reversed."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.densities import normalised
from noisemon.science.diagnosis.inherited.evidence import Evidence

BIAS_PERIODS = 1 / 30
"""The sigma of the apparent error that sources give to all of a healthy station's pairs alike, in
the band's middle period. Three of them are near the eighth of a cycle by which sources can turn an
arrival's phase (Lin et al. 2007, 6.2)."""

LEAST_FAULT_BIASES = 3
"""An error within this many such sigmas is never counted as a fault."""

SIGMA_FLOOR_PERIODS = 1 / 60
"""Added to every sigma, for the bias that the pairs share. It is what simulations with uneven and
one-sided sources need."""

STEP_PERIODS = 1 / 40
"""The spacing of the fine trials: a twelfth of the shortest period, in a band of one decade."""

STEPS_PER_CELL = 15
"""The lags are first searched in cells of this many fine trials: about a third of a period."""

FINE_CELLS = 6
"""How many of the most probable cells are then tried finely."""

BEAM_TRIALS = 40
"""Each costs a search of all azimuths. Fewer would blur the fit more."""

CLEAR_FALL = 4.5
"""The log of a normal density falls by this much at three sigmas."""

_STEPS = np.arange(STEPS_PER_CELL) - STEPS_PER_CELL // 2
_SIGMA_QUANTILES = np.array([0.025, 0.16, 0.5, 0.84, 0.975])
"""The median, and where a normal distribution is one and two sigmas from it."""


@dataclass(frozen=True)
class Scan:
    """The log likelihood ratio at trial errors, in ascending order, each standing for a width."""

    period_s: float
    error_s: Array
    width_s: Array
    log_ratio: Array

    @property
    def log_on_time(self) -> float:
        """The likelihood integrated over the apparent errors of a healthy station."""
        bias_s = BIAS_PERIODS * self.period_s
        log_density = -((self.error_s / bias_s) ** 2) / 2 - np.log(np.sqrt(2 * np.pi) * bias_s)
        return float(np.logaddexp.reduce(self.log_ratio + log_density + np.log(self.width_s)))

    @property
    def peaks_inside(self) -> bool:
        """Whether the likelihood has clearly fallen at both ends of the trials."""
        return bool(self.log_ratio[[0, -1]].max() < self.log_ratio.max() - CLEAR_FALL)

    def log_wrong(self, max_lag_s: float) -> float:
        """The likelihood integrated over faults, which spread evenly in the log of their size."""
        wrong = np.abs(self.error_s) > self._least_fault_s
        prior_total = 2 * np.log(2 * max_lag_s / self._least_fault_s)
        return float(np.logaddexp.reduce(self.log_weights[wrong]) - np.log(prior_total))

    @property
    def log_weights(self) -> Array:
        """Each trial's posterior, but for a constant, if the error may be of any size."""
        prior = self.width_s / np.hypot(self.error_s, self._least_fault_s)
        return np.asarray(self.log_ratio + np.log(prior))

    def estimate_s(self) -> tuple[float, float]:
        """The posterior median of the error, and a sigma that also covers its 95% interval."""
        weights = normalised(self.log_weights)
        reached = np.cumsum(weights)
        index = np.searchsorted(reached, _SIGMA_QUANTILES)
        beyond = (reached[index] - _SIGMA_QUANTILES) / weights[index]
        quantiles_s = self.error_s[index] + (1 / 2 - beyond) * self.width_s[index]
        lowest_s, low_s, median_s, high_s, highest_s = quantiles_s
        sigma_s = max((high_s - low_s) / 2, (highest_s - lowest_s) / 4)
        if sigma_s < STEP_PERIODS * self.period_s:
            median_s = self._summit_s()
        return float(median_s), float(np.hypot(sigma_s, SIGMA_FLOOR_PERIODS * self.period_s))

    def _summit_s(self) -> float:
        """The top of a peak that is narrower than the trials' spacing, from a parabola."""
        best = int(np.argmax(self.log_weights))
        if best in (0, len(self.error_s) - 1):
            return float(self.error_s[best])
        before, at, after = self.log_weights[best - 1 : best + 2]
        fraction = (after - before) / (2 * (2 * at - before - after))
        return float(self.error_s[best] + fraction * self.width_s[best])

    @property
    def _least_fault_s(self) -> float:
        return LEAST_FAULT_BIASES * BIAS_PERIODS * self.period_s


def scan_near(evidence: Evidence, sign: int = 1) -> Scan:
    """The errors that sources could explain, and a little more. `sign` is -1 for a reversal."""
    return _fine_scan(evidence, np.zeros(1), sign)


def scan_all(evidence: Evidence, max_lag_s: float) -> Scan:
    """All errors up to `max_lag_s`: coarsely, but finely around zero and where they fit best."""
    period_s = evidence.own.pairs.peaks.middle_period_s
    cell_s = STEPS_PER_CELL * STEP_PERIODS * period_s
    count = int(max_lag_s / cell_s)
    centres_s = np.arange(-count, count + 1) * cell_s
    widths_s = np.full(len(centres_s), cell_s)
    coarse = Scan(period_s, centres_s, widths_s, evidence.of_clock(centres_s, cell_s))
    refined = centres_s == 0
    refined[np.argsort(coarse.log_weights)[-FINE_CELLS:]] = True
    fine = _fine_scan(evidence, centres_s[refined], 1)
    error_s = np.concatenate([fine.error_s, centres_s[~refined]])
    width_s = np.concatenate([fine.width_s, widths_s[~refined]])
    log_ratio = np.concatenate([fine.log_ratio, coarse.log_ratio[~refined]])
    order = np.argsort(error_s)
    return Scan(period_s, error_s[order], width_s[order], log_ratio[order])


def scan_in_beam(evidence: Evidence, reach_s: float) -> Scan:
    """Errors up to `reach_s`, coarsely, if the peaks are all one plane wave."""
    error_s = np.linspace(-reach_s, reach_s, BEAM_TRIALS)
    step_s = error_s[1] - error_s[0]
    log_ratio = np.array([evidence.of_beam(each_s, step_s) for each_s in error_s])
    period_s = evidence.own.pairs.peaks.middle_period_s
    return Scan(period_s, error_s, np.full(BEAM_TRIALS, step_s), log_ratio)


def _fine_scan(evidence: Evidence, centres_s: Array, sign: int) -> Scan:
    period_s = evidence.own.pairs.peaks.middle_period_s
    step_s = STEP_PERIODS * period_s
    error_s = (centres_s[:, None] + _STEPS * step_s).ravel()
    log_ratio = evidence.of_clock(error_s, step_s, sign)
    return Scan(period_s, error_s, np.full(len(error_s), step_s), log_ratio)
