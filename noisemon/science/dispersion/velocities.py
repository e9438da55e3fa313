"""From measured times and phases to velocities: fix the cycles, and correct for the near field."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.bessel import true_group_time, true_kr
from noisemon.science.dispersion.cycles import resolve_cycles
from noisemon.science.dispersion.measure import Measured
from noisemon.science.dispersion.readings import NO_BRANCH
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.reference import Reference
from noisemon.science.dispersion.ridge import FAINTEST_SNR

FTAN_FLOOR_RAD = 0.04
CROSSING_FLOOR_RAD = 1.5 * FTAN_FLOOR_RAD
PHASE_FLOOR_SHARE = 4e-4
"""The error that each method leaves on a correlation without noise: one part is a phase, and one a
share of the velocity."""

PHASE_OVER_GROUP_VELOCITY = 1.1
"""A typical ratio in the crust. It counts a path's wavelengths where the cycle is not clear."""

MIN_ANCHOR_KR_RAD = 2 * np.pi
FTAN_SPREAD = 0.01
"""On a path of over one wavelength, a clear phase from FTAN is the reference for the crossings. Its
spread in ln is narrow, so that they take its cycle."""

MIN_FTAN_TIME_PERIODS = 1.5
"""An earlier arrival is too near lag zero for FTAN to time well, so the crossings take their group
time from their own spacing."""

FAR_FIELD_PERIODS = 2.5
"""FTAN should see an arrival that is later than this. If it does not, the crossings are not
trusted either."""

LONE_CROSSING_SNR = 10
"""What crossings need on a shorter path, where FTAN has no ridge to support them. Noise crosses
zero regularly too."""


@dataclass(frozen=True)
class Estimate:
    """One kind of velocity by one method, as (paths, periods) arrays, NaN where unknown."""

    velocity_km_s: Array
    sigma_km_s: Array
    wavelengths: Array
    """The length of the path."""
    clear: Array
    """Whether the cycle is clear. A group velocity has none to choose, and is always so."""


class Velocities(NamedTuple):
    """A path's three curves, and the points at which FTAN does not support its crossings."""

    group: Estimate
    ftan_phase: Estimate
    crossing_phase: Estimate
    unsupported: Array


@dataclass(frozen=True)
class Paths:
    """One component's measurements, with what it takes to turn them into velocities.

    `distance_km` is a (paths, 1) column. `initial_phase_rad` is taken from every phase.
    """

    measured: Measured
    period_s: Array
    distance_km: Array
    horizontal: bool
    initial_phase_rad: float

    @property
    def omega(self) -> Array:
        """The (periods,) frequencies in rad/s."""
        return np.asarray(2 * np.pi / self.period_s)

    @property
    def omega_r(self) -> Array:
        """(paths, periods): omega times distance, in km/s. Phase velocity is this over kr."""
        return np.asarray(self.omega * self.distance_km)


class _Phase(NamedTuple):
    """(paths, periods): kr with its cycles, NaN where unknown, and whether those are clear."""

    kr: Array
    clear: Array


def resolve_velocities(paths: Paths, reference: Reference) -> Velocities:
    """Group velocity, and phase velocity by both methods, on the cycles that suit `reference`."""
    measured = paths.measured
    ftan = _resolve(paths, measured.ftan_rad, measured.ftan_branch, measured.time_s, reference)
    crossings, unsupported = _resolve_crossings(paths, ftan, reference)
    return Velocities(
        group=_group_estimate(paths, ftan),
        ftan_phase=_phase_estimate(paths, ftan, measured.ftan_sigma_rad, FTAN_FLOOR_RAD),
        crossing_phase=_phase_estimate(
            paths, crossings, measured.crossing_sigma_rad, CROSSING_FLOOR_RAD
        ),
        unsupported=unsupported,
    )


def _resolve(
    paths: Paths,
    phase_rad: Array,
    branch: Array,
    time_s: Array,
    reference: Reference,
    anchors: Array | bool = False,
) -> _Phase:
    """Add the cycles to one method's phases, then correct them for the near field."""
    snr = paths.measured.snr
    resolved_rad, clear = resolve_cycles(
        phase_rad=phase_rad - paths.initial_phase_rad,
        branch=np.where(snr >= FAINTEST_SNR, branch, NO_BRANCH),
        group_rad=paths.omega * time_s,
        snr=snr,
        omega_r=paths.omega_r,
        reference=reference,
        anchors=anchors,
    )
    kr = true_kr(resolved_rad, paths.horizontal)
    return _Phase(np.where(kr > 0, kr, np.nan), clear)


def _resolve_crossings(paths: Paths, ftan: _Phase, reference: Reference) -> tuple[_Phase, Array]:
    """The crossings' phase, on FTAN's cycle where it has one, and the points that are left out
    for want of FTAN's support."""
    measured = paths.measured
    anchors = ftan.clear & (ftan.kr > MIN_ANCHOR_KR_RAD)
    from_ftan = Reference(
        phase_km_s=paths.omega_r / np.where(anchors, ftan.kr, np.nan),
        group_km_s=paths.distance_km / measured.time_s,
        spread=np.full(anchors.shape, FTAN_SPREAD),
    )
    well_timed = measured.time_s > MIN_FTAN_TIME_PERIODS * paths.period_s
    time_s = np.where(well_timed, measured.time_s, measured.crossing_time_s)

    unsupported = _unsupported(measured, far=time_s > FAR_FIELD_PERIODS * paths.period_s)
    branch = np.where(unsupported, NO_BRANCH, measured.crossing_branch)
    reference = from_ftan.where_known(reference)
    return _resolve(paths, measured.crossing_rad, branch, time_s, reference, anchors), unsupported


def _unsupported(measured: Measured, far: Array) -> Array:
    """Where FTAN rejects a point, its crossings count only on a short path with a strong signal."""
    no_signal = measured.reason == Reason.NO_SIGNAL
    rejected = measured.reason != Reason.ACCEPTED
    needs_ftan = far | (measured.snr < LONE_CROSSING_SNR)
    return np.asarray(no_signal | (rejected & needs_ftan))


def _group_estimate(paths: Paths, ftan: _Phase) -> Estimate:
    """Distance over the group time, after that is corrected for the near field."""
    measured = paths.measured
    rough_kr = paths.omega * measured.time_s / PHASE_OVER_GROUP_VELOCITY
    wavelengths = np.where(ftan.clear, ftan.kr, rough_kr) / (2 * np.pi)
    time_s = true_group_time(measured.time_s, 2 * np.pi * wavelengths, paths.horizontal)
    velocity_km_s = paths.distance_km / time_s
    relative_sigma = measured.time_sigma_s / time_s
    always_clear = np.ones(time_s.shape, bool)
    return Estimate(velocity_km_s, velocity_km_s * relative_sigma, wavelengths, always_clear)


def _phase_estimate(paths: Paths, phase: _Phase, sigma_rad: Array, floor_rad: float) -> Estimate:
    """omega r / kr, with the method's floor added to its uncertainty."""
    velocity_km_s = paths.omega_r / phase.kr
    total_sigma_rad = np.hypot(sigma_rad, floor_rad)
    relative_sigma = np.hypot(total_sigma_rad / phase.kr, PHASE_FLOOR_SHARE)
    return Estimate(
        velocity_km_s=velocity_km_s,
        sigma_km_s=velocity_km_s * relative_sigma,
        wavelengths=phase.kr / (2 * np.pi),
        clear=phase.clear & (phase.kr > 0),
    )
