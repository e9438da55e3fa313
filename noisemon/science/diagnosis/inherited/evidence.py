"""The likelihood of all of one station's pairs, for any clock error, sign and place."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.arrivals import Arrivals, Medium
from noisemon.science.diagnosis.inherited.medium import learn_medium
from noisemon.science.diagnosis.inherited.plane_waves import PlaneWaves, learn_plane_waves

BAND_WEIGHT = 0.6
"""What a band counts for. The bands overlap, and one source or one path misleads several."""

_NONE = np.zeros((1, 1))


@dataclass(frozen=True)
class PairSet:
    """Some pairs, with what is known of them besides their peaks."""

    arrivals: Arrivals
    separation_km: Array
    """(pairs, 2), east and north from A to B."""
    trust: Array


@dataclass(frozen=True)
class Evidence:
    """A station's own pairs, in each of which it is B, and what the pairs around it have shown."""

    own: PairSet
    medium: Medium
    plane_waves: PlaneWaves
    fitting_share: float
    """The share of the pairs around it that the model explains."""
    usual_log_ratio: float
    """What those pairs score, on average."""

    def of_clock(self, error_s: Array, blur_s: Array, sign: int = 1) -> Array:
        """The log likelihood ratio of each trial error, against peaks that mean nothing."""
        return self._log_ratios(error_s[:, None], np.zeros((1, 1, 2)), blur_s[:, None], sign)

    def of_position(self, moved_km: Array, blur_km: Array) -> Array:
        """The same for trial offsets of the true place, (trials, 2), east and north."""
        blur_s = blur_km[:, None] * self.own.arrivals.typical_s_km
        return self._log_ratios(_NONE, moved_km[:, None], blur_s, 1)

    def _log_ratios(self, shift_s: Array, moved_km: Array, blur_s: Array, sign: int) -> Array:
        distance_km = np.linalg.norm(self.own.separation_km + moved_km, axis=-1)
        ratios = self.own.arrivals.band_ratios(self.medium, shift_s, distance_km, blur_s, sign)
        far = _pair_log_ratios(ratios, self.fitting_share) @ self.own.trust
        near = self.plane_waves.log_ratios(shift_s, moved_km, blur_s, sign)
        return np.asarray(self.fitting_share * far + near)


def gather_evidence(own: PairSet, others: PairSet, velocity_km_s: tuple[float, float]) -> Evidence:
    """Learn from the `others`, in which the station has no part, how to judge its `own` pairs."""
    medium = learn_medium(others.arrivals, velocity_km_s)
    plane_waves = learn_plane_waves(
        own.arrivals, own.separation_km, others.arrivals, others.separation_km
    )
    ratios = others.arrivals.band_ratios(medium, _NONE, others.arrivals.distance_km, _NONE)[0]
    shares = np.linspace(0.025, 0.975, 20)
    log_posterior = _pair_log_ratios(ratios, shares[:, None]).sum(axis=1)
    weights = np.exp(log_posterior - log_posterior.max())
    share = float(np.average(shares, weights=weights))
    usual = share * _pair_log_ratios(ratios, share).sum() / max(len(ratios), 1)
    return Evidence(own, medium, plane_waves, share, float(usual))


def _pair_log_ratios(band_ratios: Array, fitting_share: Array | float) -> Array:
    """Each pair's log ratio over all its bands, given that the model may fail for a whole pair."""
    log_ratio = BAND_WEIGHT * np.log(band_ratios).sum(axis=-1)
    return np.asarray(np.logaddexp(np.log(1 - fitting_share), np.log(fitting_share) + log_ratio))
