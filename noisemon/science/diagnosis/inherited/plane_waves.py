"""Pairs much shorter than a wavelength, whose two sides merge into one packet.

To first order in k r, any field of waves delays that packet as one plane wave would, by p . x for
the separation x, and its sign is that of J0, which is positive. The vector p differs from band to
band. It is learnt from the other pairs, and predicts the delays at the station under test.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.arrivals import Arrivals, phase_ratio

LONGEST_PATH_RAD = 2.0
"""The largest k r that is used: short of 2.4, where J0 changes its sign."""

SITE_PHASE_RAD = 0.04
"""How much sensors and the ground beneath them differ in phase: about two degrees."""

CUBIC_PHASE_RAD = 0.04
"""The first term left out, over (k r)^3. With waves from one half of the horizon, the phase is
atan(J1 / J0) = k r / 2 + (k r)^3 / 48, and a narrower spread may double that term."""

SCALE_PRIOR_PAIRS = 1.0
"""The errors above count as this many pairs when they are compared with the actual misfit."""


@dataclass(frozen=True)
class PlaneWaves:
    """The plane wave of each band, and the pairs of the station under test."""

    own: Arrivals
    separation_km: Array
    """(pairs, 2), east and north from each partner to the station."""
    slowness_s_km: Array
    """(bands, 2), p."""
    covariance: Array
    """(bands, 2, 2), of p."""
    misfit: Array
    """(bands,), the factor by which the other pairs' variance exceeds what was expected."""

    def log_ratios(self, shift_s: Array, moved_km: Array, blur_s: Array, sign: int) -> Array:
        """The log likelihood ratio against random phases, (trials,).

        `shift_s` and `blur_s` are (trials, 1), and `moved_km` is (trials, 1, 2); any may have
        one row instead.
        """
        near, variance = _near_and_variance(self.own)
        if not near.any():
            return np.zeros(1)
        peaks = self.own.peaks
        omega = peaks.omega[..., 0]
        separation_km = self.separation_km + moved_km
        delay_s = separation_km @ self.slowness_s_km.T + shift_s[..., None]
        model_s2 = np.einsum("tpi,bij,tpj->tpb", separation_km, self.covariance, separation_km)
        variance = self.misfit * variance + omega**2 * (model_s2 + blur_s[..., None] ** 2)
        cosine = sign * np.cos(peaks.phase_rad[..., 0] - omega * (peaks.lag_s[..., 0] - delay_s))
        log_ratio = near * np.log(phase_ratio(cosine, np.sqrt(variance)))
        # The pairs share the station's one phase in each band, so together they count once.
        by_band = log_ratio.sum(axis=1) / np.maximum(near.sum(axis=0), 1)
        return np.asarray(by_band.sum(axis=-1))


def learn_plane_waves(
    own: Arrivals, own_km: Array, others: Arrivals, others_km: Array
) -> PlaneWaves:
    """Fit p by least squares. `own_km` and `others_km` are the separations, (pairs, 2)."""
    near, variance = _near_and_variance(others)
    peaks = others.peaks
    omega = np.maximum(peaks.omega[..., 0], peaks.band_omega / 2)
    delay_s = np.angle(np.exp(1j * (omega * peaks.lag_s[..., 0] - peaks.phase_rad[..., 0]))) / omega
    weight = near * omega**2 / variance
    # A wave from any direction gives each component of p half the square of the slowness.
    prior = np.eye(2) * 2 / others.typical_s_km**2
    normal = np.einsum("pb,pi,pj->bij", weight, others_km, others_km)
    projected = np.einsum("pb,pi->bi", weight * delay_s, others_km)
    slowness_s_km = np.linalg.solve(normal + prior, projected[..., None])[..., 0]
    chi_square = (weight * (delay_s - others_km @ slowness_s_km.T) ** 2).sum(axis=0)
    freedom = np.maximum(near.sum(axis=0) - 2, 0)
    misfit = np.maximum((chi_square + SCALE_PRIOR_PAIRS) / (freedom + SCALE_PRIOR_PAIRS), 1)
    covariance = np.linalg.inv(normal / misfit[:, None, None] + prior)
    return PlaneWaves(own, own_km, slowness_s_km, covariance, misfit)


def _near_and_variance(arrivals: Arrivals) -> tuple[Array, Array]:
    """For (pairs, bands): how far each counts as near, and the variance of its phase in rad^2."""
    peaks = arrivals.peaks
    path_rad = arrivals.distance_km[:, None] * arrivals.typical_s_km * peaks.band_omega
    near = arrivals.clear * (path_rad < LONGEST_PATH_RAD)
    noise = 1 / (2 * np.maximum(peaks.snr[..., 0], 1) ** 2)
    return near, noise + SITE_PHASE_RAD**2 + (CUBIC_PHASE_RAD * path_rad**3) ** 2
