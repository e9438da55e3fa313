"""One way to explain a change, and what is known of a change before any is tried."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.contrast import Contrast
from noisemon.science.diagnosis.levels import LevelChange

LOG_PRIORS = {
    Cause.HEALTHY: 0.0,
    Cause.SOURCES: -1.0,
    Cause.LOCAL_NOISE: -3.0,
    Cause.MEDIUM: -4.0,
    Cause.CLOCK: -5.5,
    Cause.GAIN: -7.5,
    Cause.RESPONSE: -7.5,
    Cause.POLARITY: -8.0,
    Cause.POSITION: -9.0,
    Cause.UNEXPLAINED: -11.0,
    Cause.OBLIQUE: -11.0,
    Cause.EXCHANGE: -11.0,
}
"""The log-odds that a cause begins at a station on a given day. They are judgements, not counts:
-6 is about once in a station-year, and -9 once in twenty."""

LOG_PRIOR_OF_REPAIR = -3.0
"""That of a known fault's end. Faults are mended within weeks."""

LOG_PRIOR_OF_RECOVERY = -5.0
"""That of health, for a station that is kept out. It is readmitted only on good evidence."""


@dataclass(frozen=True)
class Setting:
    """What an examination knows besides the contrast. Arrays go by the contrast's stations."""

    inner: Array
    """The stations whose pairs are all in the contrast. Only they can be blamed."""
    suspects: tuple[int, ...]
    """Those for which every cause is tried. The others are tried for clock and polarity."""
    lat: Array
    lon: Array
    trusted: Array
    error_s: Array
    """The clock error that is believed, and has been taken out."""
    error_sigma_s: Array
    sign: Array
    gain_db: Array
    floor_s: Array
    """The clock error that the sources can feign over this span."""
    is_sudden: bool
    """Whether the onset is that of a tick. A gain is believed only if it has changed at once."""
    threshold_s: float
    level_periods_s: Array
    level_change: Mapping[int, LevelChange] = field(default_factory=dict)
    """For each suspect whose level is known, its change at the onset."""
    level_excess: Mapping[int, LevelChange] = field(default_factory=dict)
    """And how far it has since been above the usual."""
    trust_outvotes: bool = True
    runs_free: Array | None = None
    """The clocks that are expected to drift."""
    trend_log_odds: float | None = None
    """The odds of a fault of the first suspect's clock, if the run of its days has given them."""
    standing: Mapping[int, Cause] = field(default_factory=dict)
    """The cause for which a suspect is being kept out."""

    def log_prior(self, cause: Cause, stations: tuple[int, ...] = ()) -> float:
        """A standing cause needs no new evidence, and health does."""
        standing = [self.standing[station] for station in stations if station in self.standing]
        if standing and cause in {*standing, Cause.UNEXPLAINED}:
            return 0.0 if cause in standing else LOG_PRIOR_OF_RECOVERY
        if self.standing and not cause.is_fault:
            return LOG_PRIORS[cause] + LOG_PRIOR_OF_RECOVERY
        return LOG_PRIORS[cause]


@dataclass(frozen=True)
class Explanation:
    """A cause at some stations, with its best value.

    Its log-odds against no change are `log_odds`, of which the correlations give `gain.sum()`.
    """

    cause: Cause
    stations: tuple[int, ...]
    log_odds: float
    rows: Array
    """The pairs that it changes."""
    gain: Array
    """(rows,): what each adds to the log-likelihood."""
    match: Array | None = None
    """(rows, sides): the matches that it brings back, if it predicts any."""
    shift_s: Array | None = None
    """(rows, sides), where it does no more than shift the waves and give them `sign`."""
    sign: int = 1
    value: float = 0.0
    sigma: float = 0.0
    azimuth_deg: float | None = None
    """Of a move, or of the slant of an axis."""
    corner_s: tuple[float, float] | None = None
    """The corner periods of the old sensor and of the new."""


@dataclass(frozen=True)
class Marginal:
    """The sum of a posterior over trial values, and where it peaks."""

    log_odds: float
    best: int
    weights: Array
    """Of the trials. They sum to 1."""

    @classmethod
    def of(cls, log_posterior: Array) -> "Marginal":
        """From each trial's log-likelihood plus the log of its prior probability."""
        best = int(log_posterior.argmax())
        peak = float(log_posterior[best])
        weights = np.exp(log_posterior - peak) if np.isfinite(peak) else np.ones(len(log_posterior))
        total = weights.sum()
        return cls(peak + float(np.log(total)), best, weights / total)

    def mean(self, values: Array) -> float:
        """The posterior mean of the trials' values."""
        return float(self.weights @ values)

    def sigma(self, values: Array) -> float:
        """Their posterior standard deviation."""
        return float(np.sqrt(self.weights @ (values - self.mean(values)) ** 2))


def of_shifts(
    contrast: Contrast,
    cause: Cause,
    stations: tuple[int, ...],
    rows: Array,
    shift_s: Array,
    log_prior: Array,
    values: Array,
) -> tuple[Explanation, Marginal]:
    """The explanation whose trials shift the sides by (rows, sides, trials) and have `values`."""
    match = contrast.at(rows, shift_s)
    gain = contrast.gain(rows, match)
    marginal = Marginal.of(gain.sum(axis=0) + log_prior)
    best = marginal.best
    explanation = Explanation(
        cause,
        stations,
        marginal.log_odds,
        rows,
        gain[:, best],
        match=match[..., best],
        shift_s=np.broadcast_to(shift_s, match.shape)[..., best],
        value=float(values[best]),
        sigma=marginal.sigma(values),
    )
    return explanation, marginal


def log_uniform(values: Array, least: float, most: float) -> Array:
    """The log-density of either sign and of any order of size between two limits."""
    size = np.abs(values)
    density = -np.log(2 * np.maximum(size, least) * np.log(most / least))
    return np.where(size >= least, density, -np.inf)


def log_gaussian(values: Array, mean: float, sigma: Array | float) -> Array:
    """The log-density of a normal distribution."""
    return np.asarray(-(((values - mean) / sigma) ** 2) / 2 - np.log(np.sqrt(2 * np.pi) * sigma))
