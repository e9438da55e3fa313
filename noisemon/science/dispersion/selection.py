"""From a network's raw measurements to velocities, each accepted or with the reason why not."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bessel import true_group_time, true_kr
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.cycles import resolve_cycles
from noisemon.science.dispersion.measure import Measured
from noisemon.science.dispersion.neighbours import consensus, find_neighbours, median
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.reference import (
    Reference,
    Wave,
    earth_reference,
    network_reference,
    user_reference,
)
from noisemon.science.dispersion.ridge import FAINTEST_SNR

SERIES = (("group", "ftan"), ("phase", "ftan"), ("phase", "zero-crossing"))
"""The kind and method of each of a path's three curves."""

_PHASE_FLOOR_RAD, _PHASE_FLOOR = 0.04, 4e-4
"""What the methods leave on a correlation without noise: as a phase, and as a fraction."""
_FAR_FIELD = 2.5
"""In wavelengths. Beyond this, crossings count only where FTAN sees one arrival."""
_LONE_SNR = 10
"""What crossings need where FTAN has no ridge to vouch for them."""
_LEAST_DISAGREEMENT = 0.015
_FEWEST_POINTS = 2


@dataclass(frozen=True)
class Criteria:
    """See the settings of the same names. These defaults are for stacks that will not grow: they
    keep all that can be measured, and leave the weighing to the uncertainties."""

    min_snr: float = 2.0
    min_wavelengths: float = 1.5
    min_wavelengths_crossings: float = 0.7
    max_sigma: float = 0.05
    neighbour_tolerance: float = 0.05
    initial_phase_rad: float = 0.0


@dataclass(frozen=True)
class Survey:
    """One component's measurements on all paths. `ends_deg` is (paths, 4): the latitude and
    longitude of A, then of B, NaN where unknown."""

    component: str
    period_s: Array
    distance_km: Array
    ends_deg: Array
    measured: Measured


@dataclass(frozen=True)
class Picks:
    """(paths, SERIES, periods) arrays. `reason` holds a `Reason`, which is 0 if accepted."""

    velocity_km_s: Array
    sigma_km_s: Array
    snr: Array
    reason: Array

    @property
    def accepted_km_s(self) -> Array:
        """The velocities, with NaN for those rejected."""
        return np.asarray(np.where(self.reason == 0, self.velocity_km_s, np.nan))

    def rows(self, which: list[int]) -> "Picks":
        return Picks(*(part[which] for part in vars(self).values()))


def select(
    survey: Survey, criteria: Criteria, curve: Curve | None = None, together: bool = True
) -> Picks:
    """Fix the cycles against `curve`, or else the network or the earth model, and judge each point.

    Paths taken `together` then get their cycles from their neighbours, which repairs skips, and
    are rejected where they still stand out.
    """
    if together:
        survey = replace(survey, measured=_confirm_faint(survey))
    reference = _reference(survey, criteria, curve, together)
    picks = _pick(survey, criteria, reference)
    neighbours = find_neighbours(survey.ends_deg)
    if together and (neighbours >= 0).any():
        group, phase = (consensus(picks.accepted_km_s[:, k], neighbours) for k in (0, 1))
        phase_km_s = np.where(np.isfinite(group.velocity_km_s), phase.velocity_km_s, np.nan)
        local = Reference(phase_km_s, group.velocity_km_s, np.maximum(1.5 * phase.spread, 0.015))
        first, picks = picks, _pick(survey, criteria, local.where_known(reference))
        upheld = (picks.reason == Reason.AMBIGUOUS_CYCLE) & (
            first.accepted_km_s == picks.velocity_km_s
        )
        picks = replace(picks, reason=np.where(upheld, first.reason, picks.reason))
        picks = _reject(picks, _stands_out(picks, neighbours, criteria), Reason.UNLIKE_NEIGHBOURS)
    picks = _reject(picks, _disagree(picks), Reason.METHODS_DISAGREE)
    lonely = (picks.reason == 0).sum(axis=2, keepdims=True) < min(
        _FEWEST_POINTS, len(survey.period_s)
    )
    return _reject(picks, lonely, Reason.BROKEN_RIDGE)


def _confirm_faint(survey: Survey) -> Measured:
    """Believe a faint ridge if it arrives when the network's firm ones do."""
    m = survey.measured
    slowness = m.time_s / np.maximum(survey.distance_km[:, None], 1e-9)
    firm = np.log(np.where(m.reason == 0, slowness, np.nan))
    usual = median(firm, axis=0)
    tolerance = np.clip(4.5 * median(np.abs(firm - usual), axis=0), 0.05, 0.35)
    faint = m.reason == Reason.FAINT
    fitting = faint & (np.abs(np.log(slowness) - usual) < tolerance)
    confirmed = fitting.sum(axis=1) > faint.sum(axis=1) / 2
    return replace(m, reason=np.where(faint & confirmed[:, None], 0, m.reason))


def _reference(
    survey: Survey, criteria: Criteria, curve: Curve | None, together: bool
) -> Reference:
    """The network's own, where it is clear and does not contradict the user's curve."""
    period_s, measured = survey.period_s, survey.measured
    wave: Wave = "love" if survey.component == "TT" else "rayleigh"
    given = user_reference(curve, period_s) if curve else earth_reference(wave, period_s)
    if not together:
        return given
    usable = (measured.snr >= 5) & (measured.time_s > 1.2 * period_s)
    phase_rad = np.where(usable, measured.ftan_rad - criteria.initial_phase_rad, np.nan)
    own = network_reference(period_s, survey.distance_km, phase_rad, measured.time_s)
    if curve:
        fitting = np.abs(np.log(own.phase_km_s / given.phase_km_s)) < 2 * given.spread
        own = replace(own, phase_km_s=np.where(fitting, own.phase_km_s, np.nan))
    return own.where_known(given)


def _pick(survey: Survey, criteria: Criteria, reference: Reference) -> Picks:
    m, horizontal = survey.measured, survey.component != "ZZ"
    omega, distance_km = 2 * np.pi / survey.period_s, survey.distance_km[:, None]
    turns = omega * distance_km

    def resolve(
        phase: Array, branch: Array, time_s: Array, prior: Reference, anchors: Array | bool = False
    ) -> tuple[Array, Array]:
        branch = np.where(m.snr >= FAINTEST_SNR, branch, -1)
        phase = phase - criteria.initial_phase_rad
        found, clear = resolve_cycles(phase, branch, omega * time_s, m.snr, turns, prior, anchors)
        kr = true_kr(found, horizontal)
        return np.where(kr > 0, kr, np.nan), clear

    kr, clear = resolve(m.ftan_rad, m.ftan_branch, m.time_s, reference)
    own_kr = np.where(clear & (kr > 2 * np.pi), kr, np.nan)
    own = Reference(turns / own_kr, distance_km / m.time_s, np.full(kr.shape, 0.01))
    spacing_s = np.where(m.time_s > 1.5 * survey.period_s, m.time_s, m.crossing_time_s)
    far = spacing_s > _FAR_FIELD * survey.period_s
    unvouched = (m.reason == Reason.NO_SIGNAL) | (m.reason > 0) & (far | (m.snr < _LONE_SNR))
    zero_kr, zero_clear = resolve(
        m.crossing_rad,
        np.where(unvouched, -1, m.crossing_branch),
        spacing_s,
        own.where_known(reference),
        np.isfinite(own_kr),
    )
    cycles = np.where(clear, kr, omega * m.time_s / 1.1) / (2 * np.pi)
    time_s = true_group_time(m.time_s, 2 * np.pi * cycles, horizontal)
    velocity = np.stack([distance_km / time_s, turns / kr, turns / zero_kr], axis=1)
    relative = [
        m.time_sigma_s / time_s,
        np.hypot(np.hypot(m.ftan_sigma_rad, _PHASE_FLOOR_RAD) / kr, _PHASE_FLOOR),
        np.hypot(np.hypot(m.crossing_sigma_rad, 1.5 * _PHASE_FLOOR_RAD) / zero_kr, _PHASE_FLOOR),
    ]
    reason = _judge(
        m, criteria, cycles, clear & (kr > 0), zero_kr / (2 * np.pi), zero_clear, unvouched
    )
    snr = np.broadcast_to(m.snr[:, None], velocity.shape)
    picks = Picks(velocity, velocity * np.stack(relative, axis=1), snr, reason)
    return _reject(picks, ~(picks.sigma_km_s <= criteria.max_sigma * velocity), Reason.UNCERTAIN)


def _judge(
    m: Measured,
    criteria: Criteria,
    cycles: Array,
    clear: Array,
    zero_cycles: Array,
    zero_clear: Array,
    unvouched: Array,
) -> Array:
    """The first fault of each point, by its own path's evidence."""
    unseen = np.isnan(m.snr) | (m.reason == Reason.BEYOND_LAGS)
    common = [(unseen, m.reason), (m.snr < criteria.min_snr, Reason.LOW_SNR)]
    group = [
        *common,
        (
            np.where(np.isnan(cycles), zero_cycles, cycles) < criteria.min_wavelengths,
            Reason.TOO_CLOSE,
        ),
        (m.reason > 0, m.reason),
    ]
    phase = [*group, (~clear, Reason.AMBIGUOUS_CYCLE)]
    crossings = [
        *common,
        (unvouched, m.reason),
        (np.isnan(zero_cycles), Reason.NO_CROSSINGS),
        (zero_cycles < criteria.min_wavelengths_crossings, Reason.TOO_CLOSE),
        (~zero_clear, Reason.AMBIGUOUS_CYCLE),
    ]
    return np.stack([_first(faults) for faults in (group, phase, crossings)], axis=1)


def _first(faults: list[Any]) -> Array:
    found, codes = zip(*faults, strict=True)
    return np.asarray(np.select(found, codes, 0), np.int8)


def _reject(picks: Picks, where: Array, reason: Reason) -> Picks:
    return replace(
        picks, reason=np.where(where & (picks.reason == 0), np.int8(reason), picks.reason)
    )


def _stands_out(picks: Picks, neighbours: Array, criteria: Criteria) -> Array:
    """By over four sigmas and over the tolerance, which is doubled for group velocity."""
    velocity, result = picks.accepted_km_s, np.zeros(picks.reason.shape, bool)
    for k, (kind, _) in enumerate(SERIES):
        near = consensus(velocity[:, k], neighbours)
        sigma = np.hypot(near.spread, picks.sigma_km_s[:, k] / velocity[:, k])
        tolerance = criteria.neighbour_tolerance * (2 if kind == "group" else 1)
        away = np.abs(np.log(velocity[:, k] / near.velocity_km_s))
        result[:, k] = away > np.maximum(4 * sigma, tolerance)
    return result


def _disagree(picks: Picks) -> Array:
    """Both phase velocities, where they differ by over three sigmas."""
    _, by_ftan, by_crossings = picks.accepted_km_s.transpose(1, 0, 2)
    sigma = np.hypot(picks.sigma_km_s[:, 1], picks.sigma_km_s[:, 2])
    apart = np.abs(by_ftan - by_crossings) > np.maximum(3 * sigma, _LEAST_DISAGREEMENT * by_ftan)
    return np.stack([np.zeros_like(apart), apart, apart], axis=1)
