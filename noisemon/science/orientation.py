"""The heading of a station's horizontals, from its cross-components.

A Rayleigh wave's radial motion is its vertical motion a quarter cycle on, and it has no transverse
motion. So the correlations of a neighbour's vertical with this station's R and T are copies of ZZ
in quadrature, in the ratio cos to -sin of the error. Neither clocks nor the neighbour's own
heading enter.

Each pair gives a *vote* on each of its stations: a complex number whose angle is the error, and
whose length is the signal-to-noise ratio.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout
from noisemon.science.correlate import NINE_COMPONENTS
from noisemon.science.filters import analytic

_OFF_PATH_RAD = np.radians(5)
"""How far a wave is taken to stray from the great circle. No pair is more precise than this,
however clear it is, so a larger angle spreads the weight over more pairs."""

_NOISE_POWER = 2
"""The mean square length of a vote of pure noise, whose two parts have unit variance each."""

_CLEAR_POWER = 4
"""A pair is counted if its vote has this power beyond the noise's: a signal-to-noise ratio of 2."""

_MIN_SNR = 5.0
"""A station's votes together must reach this signal-to-noise ratio. A lower one would give a
heading sooner, and more often from noise alone."""

_TINY_AMPLITUDE = 1e-30
_TINY_WEIGHT = 1e-12
"""These keep an empty trace, and a station without votes, from dividing by zero."""


@dataclass(frozen=True)
class HeadingErrors:
    """Per station: true minus stated azimuth, clockwise. NaN where the waves are too weak.

    `pairs` counts the pairs with a clear vote.
    """

    error_deg: Array
    sigma_deg: Array
    pairs: Array


def heading_votes(layout: Layout, traces: Array, template: Array) -> Array:
    """(pairs, at A/at B) complex numbers whose angle is the error, in units of their noise.

    `traces` is (pairs, 9, lags) and `template` a clean ZZ, (pairs, lags). A vote is r - i t,
    where r and t are the matches of the station's R and T with the radial motion that the template
    implies. Motion is taken to be retrograde.
    """
    expected_zr = _expected_zr_spectra(layout, template)
    # RZ is ZR with the opposite sign.
    at_a = -_vote(layout, traces, ("RZ", "TZ"), expected_zr)
    at_b = _vote(layout, traces, ("ZR", "ZT"), expected_zr)
    return np.stack([at_a, at_b], axis=1)


def _expected_zr_spectra(layout: Layout, template: Array) -> Array:
    """The spectra of ZZ a quarter cycle on, scaled to a peak of 1 in lag."""
    # The wave at negative lags travels the other way, which reverses its radial motion.
    quadrature = -analytic(template).imag * np.sign(layout.lag_windows.lags_s)
    peak = np.abs(quadrature).max(axis=1, keepdims=True)
    return np.fft.rfft(quadrature / (peak + _TINY_AMPLITUDE), layout.size)


def _vote(layout: Layout, traces: Array, components: tuple[str, str], expected: Array) -> Array:
    """(pairs,) votes from the components that hold one station's R and T; zero without data."""
    indices = [NINE_COMPONENTS.index(name) for name in components]
    spectra = np.fft.rfft(traces[:, indices].astype(float), layout.size)
    cross = spectra * expected[:, None].conj()
    # By Parseval's theorem, these are the products of the traces summed over lag.
    radial, transverse = cross.real.sum(axis=2).T * 2 / layout.size
    # The noise of a match is its rms over all shifts, and over both components.
    cross_power = (np.abs(cross) ** 2).sum(axis=(1, 2))
    noise = np.sqrt(cross_power / layout.size / traces.shape[2])
    return np.asarray((radial - 1j * transverse) / np.where(noise > 0, noise, np.inf))


def heading_errors(layout: Layout, summed: Array) -> HeadingErrors:
    """Each station's error, as the weighted mean direction of its votes.

    `summed` is (pairs, at A/at B): a sum of `heading_votes`, scaled to unit noise. A vote's
    variance in rad^2 is 1 / power + off_path^2, and its weight is the pair's trust over that. The
    sigma grows where the votes scatter more than their weights allow.
    """
    power = np.maximum(np.abs(summed) ** 2 - _NOISE_POWER, 0)
    weights = layout.trust[:, None] * power / (1 + power * _OFF_PATH_RAD**2)
    directions = np.exp(1j * np.angle(summed))
    resultant = _by_station(layout, weights * directions)
    error_rad = np.angle(resultant)
    clear_pairs = _by_station(layout, (power > _CLEAR_POWER).astype(int))

    stations = np.stack([layout.a, layout.b], axis=1)
    residual_rad = np.angle(directions * np.exp(-1j * error_rad[stations]))
    chi_square = _by_station(layout, weights * residual_rad**2)
    # The added 1 makes up for the degree of freedom that the mean has taken.
    inflation = np.maximum((chi_square + 1) / np.maximum(clear_pairs, 1), 1)
    total_weight = np.maximum(_by_station(layout, weights), _TINY_WEIGHT)
    sigma_rad = np.sqrt(inflation / total_weight)

    known = (np.abs(resultant) >= _MIN_SNR**2) & (clear_pairs >= 1)
    return HeadingErrors(
        error_deg=np.where(known, np.degrees(error_rad), np.nan).astype(float),
        sigma_deg=np.where(known, np.degrees(sigma_rad), np.nan).astype(float),
        pairs=clear_pairs,
    )


def _by_station(layout: Layout, values: Array) -> Array:
    """Each station's sum of (pairs, at A/at B) values."""
    return layout.total(values[:, 0], values[:, 1])
