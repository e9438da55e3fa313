"""Whether a station's vertical is vertical.

A Rayleigh wave moves the ground in an upright plane. A sensor that leans sees that plane lean: its
horizontals hold motion in phase with its vertical. With T the *lean*, which is the horizontal part
of the true vertical in the sensor's frame over its vertical part, that motion is

    across the wave:  T . n
    along the wave:   T . r (1 - ellipticity^2)

for the unit vectors r along and n across the wave, and relative to the motion in quadrature. The
oblique axes of a triaxial sensor lean by 55 degrees, which gives a T of about 1.1.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.geodesy import heading
from noisemon.science.orientation.directions import by_station, vote_weights
from noisemon.science.orientation.votes import IN_PHASE, QUADRATURE, path_wavelengths

_ALONG_SHARE = 0.36
"""1 - ellipticity^2, for the ellipticity of 0.8 that a continental crust has."""

_SOUND_RATIO = 0.1
"""The motion in phase that sound sensors may have on a long path: a phase of 6 degrees."""

_NEAR_FIELD_RATIOS = np.array([0.5, 0.3])
"""Along and across the wave, they may have this much more on a path of one wavelength, and it falls
as one over the length. Body waves and the near field arrive with the Rayleigh wave there. The
Kansas records have up to 2 along and 1 across, at 0.2 to 0.7 wavelengths."""

_LEAST_WAVELENGTHS = 1e-3
"""Keeps two sensors at one site from dividing by zero."""

_PRIOR_SIGMA = 2
"""Keeps a lean finite in a direction that no pair measures. It is wider than any real one."""

_OBLIQUE_LEAN = 1.1
"""tan(55 degrees) over the motion in quadrature that such axes see, which is about 1.3."""

_LARGE_LEAN = 0.5
"""About half of that. A smaller lean is not looked for."""

_TRIAL_AZIMUTHS_DEG = np.arange(0, FULL_TURN_DEG, 5)
_RULED_OUT_CHI_SQUARE = 9
"""Oblique axes are ruled out if they are three sigma off, whichever way they lean."""

_DOUBT_CHI_SQUARE = 6
_SURE_CHI_SQUARE = 20
"""A lean that lowers the chi-square by this much is suspected, or known. With two parameters, noise
does so once in 20, and once in 20,000."""

_CLEAR_PAIR_CHI_SQUARE = 4
_MIN_CLEAR_PAIRS = 2
"""This many pairs must each show it at two sigma, so that no one neighbour's fault can decide."""


@dataclass(frozen=True)
class Tilts:
    """Per station: the `lean` as (north, east), its covariance, and how many pairs show one."""

    lean: Array
    covariance: Array
    clear_pairs: Array

    @property
    def may_lean(self) -> Array:
        """Whether a lean is too likely for a heading to be believed."""
        return self._leans_at(_DOUBT_CHI_SQUARE)

    @property
    def leans(self) -> Array:
        """Whether the vertical is clearly not vertical."""
        return np.asarray(self._leans_at(_SURE_CHI_SQUARE) & (self.clear_pairs >= _MIN_CLEAR_PAIRS))

    @property
    def is_untested(self) -> Array:
        """Whether oblique axes, leaning in whichever direction fits best, are not ruled out."""
        oblique_leans = _OBLIQUE_LEAN * heading(_TRIAL_AZIMUTHS_DEG)
        chi_square = _chi_square(self.lean - oblique_leans[:, None], self.covariance)
        return np.asarray(chi_square.min(axis=0) < _RULED_OUT_CHI_SQUARE)

    def sigmas_from(self, other: "Tilts") -> Array:
        """By how many sigmas each station's two leans differ."""
        return np.sqrt(_chi_square(self.lean - other.lean, self.covariance + other.covariance))

    def _leans_at(self, chi_square: float) -> Array:
        is_large = np.linalg.norm(self.lean, axis=1) > _LARGE_LEAN
        return np.asarray(is_large & (_chi_square(self.lean, self.covariance) > chi_square))


def tilts(layout: Layout, votes: Array, radial_deg: Array) -> Tilts:
    """Least squares for T, from (pairs, at A/at B, 2) votes and the (pairs, ends) azimuths of R."""
    quadrature = votes[..., QUADRATURE]
    # A vote is r - i t. These are (pairs, ends, along/across).
    relative = votes[..., IN_PHASE].conj() * quadrature / (np.abs(quadrature) ** 2 + TINY)
    ratios = np.stack([relative.real, relative.imag], axis=-1)
    floors = _wave_ratios(layout, ratios, quadrature)
    weights = np.stack([vote_weights(layout, quadrature, floors[..., i]) for i in range(2)], -1)

    seen_rad = np.radians(radial_deg) - np.angle(quadrature)
    along = np.stack([np.cos(seen_rad), np.sin(seen_rad)], axis=-1)
    across = np.stack([-np.sin(seen_rad), np.cos(seen_rad)], axis=-1)
    design = np.stack([_ALONG_SHARE * along, across], axis=-2)
    information = by_station(layout, np.einsum("per,peri,perj->peij", weights, design, design))
    moment = by_station(layout, np.einsum("per,peri->pei", weights * ratios, design))

    covariance = np.linalg.inv(information + np.eye(2) / _PRIOR_SIGMA**2)
    is_clear = np.sum(weights * ratios**2, axis=-1) > _CLEAR_PAIR_CHI_SQUARE
    lean = np.einsum("sij,sj->si", covariance, moment)
    return Tilts(lean, covariance, by_station(layout, is_clear.astype(int)))


def _wave_ratios(layout: Layout, ratios: Array, quadrature: Array) -> Array:
    """(pairs, ends, along/across): the size of the ratios that waves may give at a sound sensor.

    What is in the waves shows at both ends of a pair, and a lean only at its own. So the ratio at
    the other end counts, as far as it stands above the noise.
    """
    wavelengths = path_wavelengths(layout) + _LEAST_WAVELENGTHS
    near_field = _NEAR_FIELD_RATIOS / wavelengths[:, None, None]
    noise_variance = 1 / (np.abs(quadrature[..., None]) ** 2 + TINY)
    clear_squares = np.maximum(ratios**2 - noise_variance, 0) / (1 + noise_variance)
    return np.asarray(np.sqrt(_SOUND_RATIO**2 + near_field**2 + clear_squares[:, ::-1]))


def _chi_square(vectors: Array, covariance: Array) -> Array:
    """v' C^-1 v, for (..., stations, 2) vectors."""
    return np.asarray(
        np.einsum("...si,sij,...sj->...s", vectors, np.linalg.inv(covariance), vectors)
    )
