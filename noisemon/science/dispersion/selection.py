"""From a network's raw measurements to velocities, each accepted or with the reason why not."""

from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.measure import Measured
from noisemon.science.dispersion.neighbours import (
    NO_NEIGHBOUR,
    find_neighbours,
    neighbour_reference,
    stands_out,
)
from noisemon.science.dispersion.network import confirm_faint_ridges, network_reference
from noisemon.science.dispersion.picks import CROSSING_PHASE, FTAN_PHASE, GROUP, SERIES, Picks
from noisemon.science.dispersion.reasons import Fault, Reason, first_reason
from noisemon.science.dispersion.reference import Reference, Wave, earth_reference, user_reference
from noisemon.science.dispersion.velocities import Paths, Velocities, resolve_velocities

REFERENCE_MIN_SNR = 5
REFERENCE_MIN_TIME_PERIODS = 1.2
"""The network's reference takes only phases that are good to 0.2 rad, on paths of over about one
wavelength, where the near field adds little."""

CONTRADICTION_SPREADS = 2
"""The network's velocity contradicts the user's curve if it is this many of its spreads away."""

GROUP_TOLERANCE_FACTOR = 2
"""The ground moves group velocity about twice as much as phase velocity."""

DISAGREEMENT_SIGMAS = 3
MIN_DISAGREEMENT = 0.015
"""The two phase velocities disagree if they differ by 3 sigmas and also by this share, so that two
very precise values are not lost over a difference that does not matter."""

MIN_CURVE_POINTS = 2
"""A single accepted point has no other to show that it lies on a curve."""


@dataclass(frozen=True)
class Criteria:
    """What a point needs to be accepted. The `[dispersion]` settings have the same names.

    These defaults are for stacks that will not grow: they keep all that can be measured, and leave
    the weighing to the uncertainties. They were chosen with the Feidong stacks in view.
    """

    min_snr: float = 2.0
    """The envelope's peak over the rms of the noise."""
    min_wavelengths: float = 1.5
    """The shortest path for FTAN."""
    min_wavelengths_crossings: float = 0.7
    """The shortest path for zero crossings."""
    max_sigma: float = 0.05
    """The largest uncertainty, as a share of the velocity."""
    neighbour_tolerance: float = 0.05
    """A difference from the neighbours' phase velocity, in ln, that is always allowed."""
    initial_phase_rad: float = 0.0
    """The phase that the noise sources add to kr. It is 0 if they lie all around."""


@dataclass(frozen=True)
class Survey:
    """One component's measurements on all paths: ZZ, RR or TT.

    `distance_km` is (paths,). `ends_deg` is (paths, 4): the latitude and longitude of A, then of B,
    NaN where unknown.
    """

    component: str
    period_s: Array
    distance_km: Array
    ends_deg: Array
    measured: Measured


def select(
    survey: Survey, criteria: Criteria, curve: Curve | None = None, together: bool = True
) -> Picks:
    """Group velocity r / t and phase velocity omega r / kr in km/s, with a verdict on each point.

    The cycles are fixed against the phase velocities of `curve`, or else an earth model. Paths
    taken `together` also give their own reference, and confirm each other's faint ridges. They then
    get their cycles from their neighbours, which repairs skips, and are rejected where they still
    stand out.
    """
    if together:
        picks = _pick_together(survey, criteria, curve)
    else:
        picks = _pick(survey, criteria, _given_reference(survey, curve))
    picks = picks.rejecting(_methods_disagree(picks), Reason.METHODS_DISAGREE)

    points_per_curve = picks.accepted.sum(axis=2, keepdims=True)
    needed_points = min(MIN_CURVE_POINTS, len(survey.period_s))
    return picks.rejecting(points_per_curve < needed_points, Reason.BROKEN_RIDGE)


def _pick_together(survey: Survey, criteria: Criteria, curve: Curve | None) -> Picks:
    """Pick against the whole network, and then against each path's neighbours."""
    survey = replace(survey, measured=confirm_faint_ridges(survey.measured, survey.distance_km))
    reference = _shared_reference(survey, criteria, curve)
    first = _pick(survey, criteria, reference)
    neighbours = find_neighbours(survey.ends_deg)
    if (neighbours == NO_NEIGHBOUR).all():
        return first

    first_km_s = first.accepted_km_s
    local = neighbour_reference(first_km_s[:, GROUP], first_km_s[:, FTAN_PHASE], neighbours)
    picks = _pick(survey, criteria, local.where_known(reference))
    # A cycle that was clear at first stands if the neighbours choose it too, even narrowly.
    upheld = (picks.reason == Reason.AMBIGUOUS_CYCLE) & (first_km_s == picks.velocity_km_s)
    picks = replace(picks, reason=np.where(upheld, first.reason, picks.reason))
    unlike = _unlike_neighbours(picks, neighbours, criteria)
    return picks.rejecting(unlike, Reason.UNLIKE_NEIGHBOURS)


def _given_reference(survey: Survey, curve: Curve | None) -> Reference:
    """The user's curve, or else the earth model."""
    if curve is not None:
        return user_reference(curve, survey.period_s)
    wave: Wave = "love" if survey.component == "TT" else "rayleigh"
    return earth_reference(wave, survey.period_s)


def _shared_reference(survey: Survey, criteria: Criteria, curve: Curve | None) -> Reference:
    """The network's own reference, where it is clear and does not contradict the user's curve."""
    measured = survey.measured
    far_enough = measured.time_s > REFERENCE_MIN_TIME_PERIODS * survey.period_s
    usable = (measured.snr >= REFERENCE_MIN_SNR) & far_enough
    phase_rad = np.where(usable, measured.ftan_rad - criteria.initial_phase_rad, np.nan)
    own = network_reference(survey.period_s, survey.distance_km, phase_rad, measured.time_s)

    given = _given_reference(survey, curve)
    if curve is not None:
        difference = np.abs(np.log(own.phase_km_s / given.phase_km_s))
        consistent = difference < CONTRADICTION_SPREADS * given.spread
        own = replace(own, phase_km_s=np.where(consistent, own.phase_km_s, np.nan))
    return own.where_known(given)


def _pick(survey: Survey, criteria: Criteria, reference: Reference) -> Picks:
    """The velocities on the cycles that suit `reference`, each judged by its own path alone."""
    paths = Paths(
        measured=survey.measured,
        period_s=survey.period_s,
        distance_km=survey.distance_km[:, None],
        horizontal=survey.component != "ZZ",
        initial_phase_rad=criteria.initial_phase_rad,
    )
    velocities = resolve_velocities(paths, reference)
    series = (velocities.group, velocities.ftan_phase, velocities.crossing_phase)
    velocity_km_s = np.stack([each.velocity_km_s for each in series], axis=1)
    picks = Picks(
        velocity_km_s=velocity_km_s,
        sigma_km_s=np.stack([each.sigma_km_s for each in series], axis=1),
        snr=np.broadcast_to(survey.measured.snr[:, None], velocity_km_s.shape),
        reason=_judge(survey.measured, velocities, criteria),
    )
    # An unknown sigma fails this comparison too.
    precise = picks.sigma_km_s <= criteria.max_sigma * velocity_km_s
    return picks.rejecting(~precise, Reason.UNCERTAIN)


def _judge(measured: Measured, velocities: Velocities, criteria: Criteria) -> Array:
    """The (paths, SERIES, periods) `Reason` of each point's first fault."""
    crossings = velocities.crossing_phase
    wavelengths = velocities.group.wavelengths
    wavelengths = np.where(np.isnan(wavelengths), crossings.wavelengths, wavelengths)
    unseen = np.isnan(measured.snr) | (measured.reason == Reason.BEYOND_LAGS)

    common: list[Fault] = [
        (unseen, measured.reason),
        (measured.snr < criteria.min_snr, Reason.LOW_SNR),
    ]
    of_group: list[Fault] = [
        *common,
        (wavelengths < criteria.min_wavelengths, Reason.TOO_CLOSE),
        (measured.reason != Reason.ACCEPTED, measured.reason),
    ]
    of_ftan_phase: list[Fault] = [
        *of_group,
        (~velocities.ftan_phase.clear, Reason.AMBIGUOUS_CYCLE),
    ]
    of_crossings: list[Fault] = [
        *common,
        (velocities.unsupported, measured.reason),
        (np.isnan(crossings.wavelengths), Reason.NO_CROSSINGS),
        (crossings.wavelengths < criteria.min_wavelengths_crossings, Reason.TOO_CLOSE),
        (~crossings.clear, Reason.AMBIGUOUS_CYCLE),
    ]
    by_series = (of_group, of_ftan_phase, of_crossings)
    return np.stack([first_reason(faults).astype(np.int8) for faults in by_series], axis=1)


def _unlike_neighbours(picks: Picks, neighbours: Array, criteria: Criteria) -> Array:
    """Which accepted points stand out from the same curve of the neighbouring paths."""
    velocity_km_s = picks.accepted_km_s
    unlike = np.zeros(picks.reason.shape, bool)
    for k in range(len(SERIES)):
        tolerance = criteria.neighbour_tolerance
        if k == GROUP:
            tolerance *= GROUP_TOLERANCE_FACTOR
        sigma_km_s = picks.sigma_km_s[:, k]
        unlike[:, k] = stands_out(velocity_km_s[:, k], sigma_km_s, neighbours, tolerance)
    return unlike


def _methods_disagree(picks: Picks) -> Array:
    """Both phase velocities, where they differ by too much. Nothing tells which one is wrong."""
    velocity_km_s = picks.accepted_km_s
    ftan_km_s = velocity_km_s[:, FTAN_PHASE]
    difference_km_s = np.abs(ftan_km_s - velocity_km_s[:, CROSSING_PHASE])
    sigma_km_s = np.hypot(picks.sigma_km_s[:, FTAN_PHASE], picks.sigma_km_s[:, CROSSING_PHASE])
    allowed_km_s = np.maximum(DISAGREEMENT_SIGMAS * sigma_km_s, MIN_DISAGREEMENT * ftan_km_s)
    apart = difference_km_s > allowed_km_s

    disagree = np.zeros(picks.reason.shape, bool)
    disagree[:, FTAN_PHASE] = apart
    disagree[:, CROSSING_PHASE] = apart
    return disagree
