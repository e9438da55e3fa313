"""Pairs no longer than about a wavelength, whose two sides merge into one packet.

Such pairs all see the same waves, so the correlation at zero lag is one function of their
separation x: the sum over azimuths of P(azimuth) exp(-i k . x). It is J0(k r) for even sources,
and a plane wave for a single one. In each band, P and k are learnt from the other pairs, and
predict the phases at the station under test.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.inherited.densities import concentration, normalised
from noisemon.science.diagnosis.inherited.peaks import PairSet, Peaks

LONGEST_PATH_RAD = 8.0
"""The largest k r that is used. Beyond it the two sides are separate packets."""

SITE_PHASE_RAD = 0.08
"""How much sensors, and the ground beneath them, may differ in phase: about five degrees."""

CONCENTRATIONS = np.array([0.3, 1.0, 2.5, 8.0, 40.0, 0.5, 2.5, 15.0])
"""The lobes exp(concentration cos(azimuth)) that are tried, from nearly even to 9 degrees wide."""

LOBE_ERRORS = np.array([0.05, 0.05, 0.05, 0.05, 0.05, 0.2, 0.2, 0.2])
"""The error of each lobe's correlation, which is 1 at zero distance, for each radian of k r. The
smaller is for ground that is not uniform, and the larger for sources that are not one lobe."""

AZIMUTHS = 32
SLOWNESSES = 10
"""How many of each are tried. Neighbours differ by about a radian on the longest pair."""

INDEPENDENT_PAIRS = 3
"""However many pairs a station has, they count as this many in a band. They differ only in its own
phase and the two components of that phase's gradient."""

KEPT_FIELDS = 24
"""The posterior is carried by this many draws from it, to save time."""

_PATH_STEP_RAD = 0.1
_PATH_STEPS = 160
_ANGLES = 4 * AZIMUTHS
"""The table of correlations reaches twice LONGEST_PATH_RAD, for ground that is slow."""


@dataclass(frozen=True)
class Fields:
    """Trial fields of waves in one band. Each array is (fields,)."""

    lobe: Array
    """An index into CONCENTRATIONS."""
    azimuth_rad: Array
    wavenumber_rad_km: Array

    def phasors(self, separation_km: Array, bandwidth: float) -> Array:
        """rho exp(i phase) of the correlations, (..., fields), at (..., 2) east and north."""
        distance_km = np.linalg.norm(separation_km, axis=-1, keepdims=True)
        steps = np.rint(distance_km * (self.wavenumber_rad_km / _PATH_STEP_RAD))
        path = np.minimum(steps, _PATH_STEPS - 1).astype(int)
        angle_rad = np.arctan2(separation_km[..., :1], separation_km[..., 1:]) - self.azimuth_rad
        angle = np.rint(angle_rad * (_ANGLES / (2 * np.pi))).astype(int) % _ANGLES
        return np.asarray(_phasor_table(bandwidth)[self.lobe, path, angle])


@dataclass(frozen=True)
class ShortPairs:
    """A station's short pairs in one band, and the fields that the pairs around it allow."""

    own: PairSet
    band: int
    fields: Fields
    credence: float
    """The probability that any such field describes the other pairs."""

    def log_ratios(self, shift_s: Array, moved_km: Array, sign: int) -> Array:
        """The log likelihood ratio against random phases, (trials,).

        `shift_s` is (trials, 1) and `moved_km` is (trials, 1, 2); either may have only one row.
        """
        peaks = self.own.peaks
        phasors = self.fields.phasors(self.own.separation_km + moved_km, peaks.bandwidth)
        observed = sign * _observed(peaks, self.band, shift_s)
        weight = min(INDEPENDENT_PAIRS / len(self.own.trust), 1)
        by_field = weight * _log_ratios(observed[..., None], phasors).sum(axis=1)
        ratio = np.exp(by_field).mean(axis=-1)
        return np.asarray(np.log(1 - self.credence + self.credence * ratio + TINY))


def learn_short_pairs(own: PairSet, others: PairSet) -> list[ShortPairs]:
    """One for each band in which the station has a short pair, and so do the others."""
    learnt = []
    for band, omega in enumerate(own.peaks.band_omega):
        longest_km = LONGEST_PATH_RAD / (omega * own.typical_s_km)
        own_rows = np.flatnonzero(own.distance_km < longest_km)
        other_rows = np.flatnonzero(others.distance_km < longest_km)
        if len(own_rows) and len(other_rows):
            fields, credence = _learn_fields(others.only(other_rows), band)
            learnt.append(ShortPairs(own.only(own_rows), band, fields, credence))
    return learnt


def _learn_fields(others: PairSet, band: int) -> tuple[Fields, float]:
    peaks = others.peaks
    lobe, azimuth_rad, slowness_s_km = _trial_fields(others.velocity_km_s)
    trials = Fields(lobe, azimuth_rad, slowness_s_km * peaks.band_omega[band])
    observed = _observed(peaks, band, np.zeros((1, 1))).T
    predicted = trials.phasors(others.separation_km, peaks.bandwidth)
    log_ratio = _log_ratios(observed, predicted).sum(axis=0, dtype=float)
    mean_ratio = np.exp(log_ratio).mean()
    quantiles = (np.arange(KEPT_FIELDS) + 1 / 2) / KEPT_FIELDS
    kept = np.searchsorted(np.cumsum(normalised(log_ratio)), quantiles)
    fields = Fields(lobe[kept], azimuth_rad[kept], trials.wavenumber_rad_km[kept])
    return fields, float(mean_ratio / (1 + mean_ratio))


def _observed(peaks: Peaks, band: int, shift_s: Array) -> Array:
    """rho exp(i phase) of each pair's packets at the lags `shift_s`, as (trials, pairs)."""
    from_peak_s = shift_s[..., None].astype(np.float32) - peaks.lag_s[:, band]
    widths = from_peak_s * (peaks.bandwidth * peaks.band_omega[band])
    # Far from a packet its height is nil, and the limit keeps that from underflowing.
    height = peaks.snr[:, band] * np.exp(-np.minimum(widths**2 / 2, -np.log(TINY) / 4))
    phase_rad = peaks.phase_rad[:, band] + peaks.omega[:, band] * from_peak_s
    signal = (height * np.cos(phase_rad)).sum(-1) + 1j * (height * np.sin(phase_rad)).sum(-1)
    snr = np.abs(signal) + np.sqrt(np.float32(TINY))
    return np.asarray(concentration(1 / (2 * snr**2)) * signal / snr)


def _log_ratios(observed: Array, predicted: Array) -> Array:
    """The wrapped Cauchy ratio (1 - |w|^2) / |1 - w|^2, for w = observed conj(predicted)."""
    residual = observed * predicted.conj()
    rho_squared = residual.real**2 + residual.imag**2
    return np.asarray(np.log((1 - rho_squared) / (1 + rho_squared - 2 * residual.real)))


@cache
def _trial_fields(velocity_km_s: tuple[float, float]) -> tuple[Array, Array, Array]:
    slowest_km_s, fastest_km_s = velocity_km_s
    lobe, azimuth_rad, slowness_s_km = np.meshgrid(
        np.arange(len(CONCENTRATIONS)),
        np.linspace(0, 2 * np.pi, AZIMUTHS, endpoint=False),
        np.geomspace(1 / fastest_km_s, 1 / slowest_km_s, SLOWNESSES),
    )
    return lobe.ravel(), azimuth_rad.ravel(), slowness_s_km.ravel()


@cache
def _phasor_table(bandwidth: float) -> Array:
    """rho exp(i phase) by lobe, by k r, and by the angle between the pair and the lobe."""
    angle_rad = np.linspace(0, 2 * np.pi, _ANGLES, endpoint=False)
    path_rad = np.arange(_PATH_STEPS)[:, None] * _PATH_STEP_RAD
    delay_rad = path_rad * np.cos(angle_rad)
    # A wave that is delayed by much of its packet's length adds little at zero lag.
    waves = np.exp(-1j * delay_rad - (bandwidth * delay_rad) ** 2 / 2)
    power = np.exp(CONCENTRATIONS[:, None, None] * np.cos(angle_rad[:, None] - angle_rad))
    correlation = waves @ (power / power.sum(axis=1, keepdims=True))
    size = np.abs(correlation) + TINY
    rho = concentration(SITE_PHASE_RAD**2 + (LOBE_ERRORS[:, None, None] * path_rad / size) ** 2)
    # The last row stands for all longer paths, of which nothing is predicted.
    rho[:, -1] = 0
    return np.asarray(rho * correlation / size, np.complex64)
