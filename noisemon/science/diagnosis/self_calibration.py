"""The phase of every station's response in each band, against what it was in the references.

Whatever happens inside station s multiplies its spectrum by a complex gain g_s(f). So a pair's
cross-spectrum with its own reference goes as conj(g_A) g_B, and all stations can be solved
together, as the dishes of a radio telescope are. Whitening leaves only the phase of g.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from noisemon.science.angles import wrap_signed_deg
from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.differences import counted_from, solve_differences
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.diagnosis.solution import exposure
from noisemon.science.diagnosis.templates import Templates, denoised

BANDS = 7
"""Enough to tell a curve from a line. Narrower ones would each hold too little signal."""

_LEAST_SIDE_SNR = 2.5
"""A weaker match has a nearly random phase. Noise alone gives this much once in 23 times."""

_LEAST_STATION_SNR = 4.0
"""Noise alone gives a station's pairs together this much once in 3,000 times."""

_NOISE_POWER = 2
"""Of a complex match whose real and imaginary parts each have unit variance."""


class Lack(StrEnum):
    """Why a band has no phase."""

    DATA = "no pair has both a reference and recent data"
    SIGNAL = "the waves do not stand above the noise"
    ANCHOR = "no station to compare with has signal"


class Phases(NamedTuple):
    """Arrays are (stations, bands), from the shortest period. NaN has its reason in `lack`.

    The phase is that of g in a spectrum of exp(-i omega t), so stamps that are late by d give
    -omega d, and a sensor with a shorter corner period gives a positive one.
    """

    period_s: Array
    """Where in the band the station's waves have their weight."""
    phase_deg: Array
    sigma_deg: Array
    lack: Array
    """A `Lack`, or None."""


@dataclass(frozen=True)
class BandMatches:
    """Recent correlations against their references. All arrays are (bands, pairs, sides)."""

    snr: Array
    """The complex match in units of its noise. Its phase is that of conj(g_A) g_B."""
    promise: Array
    """How large the reference leads one to expect it. It is 0 without data."""
    variance_rad2: Array
    """Of its phase. It is infinite where the match is too weak to have one."""
    omega: Array

    @classmethod
    def of(
        cls, layout: Layout, recent: Stack, reference: Stack, colour: Array, floor_rad: float
    ) -> "BandMatches":
        """From (pairs, lags) sums of ticks of unit noise, which must have no tick in common.

        `colour` is a tick's power spectrum, and `floor_rad` what the sources add to the phase of
        an arrival that has travelled six cycles.
        """
        clean = denoised(layout, layout.rows, *reference, colour)
        templates = Templates.of(layout, clean, colour, sharp=False)
        filters = _band_masks(layout)[:, None, None] * templates.spectra.astype(complex)
        power = np.abs(filters) ** 2
        band_power = power.sum(axis=-1) + TINY
        # By Parseval's theorem, for noise that is spread evenly over the lags.
        tick_variance = power @ colour * layout.size / layout.lags / 2
        noise = np.sqrt(tick_variance * recent.weight[:, None]) + TINY
        match = np.einsum("bpsf,pf->bps", filters.conj(), layout.spectra(recent.traces))
        own = np.einsum("bpsf,pf->bps", filters.conj(), layout.spectra(reference.traces))
        # A template is a tapered reference. The phase between those two is not the stations'.
        snr = match / noise * np.exp(-1j * np.angle(own))
        length_ratio = (recent.weight / np.maximum(reference.weight, 1))[:, None]
        promise = np.abs(own) * length_ratio / noise
        snr *= promise > 0

        omega = np.maximum(power @ layout.omega / band_power, layout.omega[1])
        is_clear = np.abs(snr) >= _LEAST_SIDE_SNR
        signal_power = np.where(is_clear, np.abs(snr) ** 2 - _NOISE_POWER, 1)
        # The floor was measured over all bands together, in which their own biases average out.
        by_sources_rad2 = BANDS * (floor_rad * exposure(omega * templates.lag_s)) ** 2
        variance_rad2 = (1 + length_ratio) / signal_power + by_sources_rad2
        variance_rad2 /= np.maximum(layout.trust, TINY)[:, None]
        return cls(snr, promise, np.where(is_clear, variance_rad2, np.inf), omega)


def band_edges_s(layout: Layout) -> Array:
    """The periods that bound the bands, from the shortest."""
    return np.geomspace(*layout.lag_windows.bands_s[0], BANDS + 1)


def _band_masks(layout: Layout) -> Array:
    """(bands, frequencies)."""
    edges = 2 * np.pi / band_edges_s(layout)[:, None]
    return np.asarray((layout.omega <= edges[:-1]) & (layout.omega > edges[1:]))


def solve_phases(layout: Layout, matches: BandMatches, anchors: Array) -> Phases:
    """Every station's phases, with most of those in the (stations,) mask `anchors` at zero."""
    shape = (layout.stations, BANDS)
    phase_deg = np.full(shape, np.nan)
    sigma_deg = np.full(shape, np.nan)
    lack = np.full(shape, None)
    has_data = layout.at_both(matches.promise.sum(axis=(0, 2))) > 0
    for band in range(BANDS):
        phase_rad, sigma_rad, has_signal = _solve_band(layout, matches, band, anchors)
        phase_deg[:, band] = wrap_signed_deg(np.degrees(phase_rad))
        sigma_deg[:, band] = np.degrees(sigma_rad)
        lack[np.isnan(phase_rad), band] = Lack.ANCHOR
        lack[~has_signal, band] = Lack.SIGNAL
    lack[~has_data] = Lack.DATA
    return Phases(_periods_s(layout, matches), phase_deg, sigma_deg, lack)


def _solve_band(
    layout: Layout, matches: BandMatches, band: int, anchors: Array
) -> tuple[Array, Array, Array]:
    """(stations,): the phases and their sigmas in radians, and whether there is any signal."""
    snr = matches.snr[band]
    rough_rad = _rough_phases_rad(layout, snr, matches.variance_rad2[band])
    rough_differences_rad = (rough_rad[layout.b] - rough_rad[layout.a])[:, None]
    turned = snr * np.exp(-1j * rough_differences_rad)
    promise = matches.promise[band]
    pooled = layout.at_both((promise * turned.real).sum(axis=1))
    pooled_noise = np.sqrt(layout.at_both((promise**2).sum(axis=1)))
    has_signal = pooled > _LEAST_STATION_SNR * pooled_noise

    is_usable = ~layout.touching(~has_signal)
    variance_rad2 = np.where(is_usable[:, None], matches.variance_rad2[band], np.inf)
    is_linked = layout.at_both(np.isfinite(variance_rad2).sum(axis=1)) > 0
    candidates = np.flatnonzero(anchors & is_linked)
    if not len(candidates):
        unknown = np.full(layout.stations, np.nan)
        return unknown, unknown, has_signal
    # The cut of the circle is put opposite the anchors, so that their phases can be averaged.
    centre_rad = np.angle(np.exp(1j * rough_rad[candidates]).sum())
    rough_rad = np.angle(np.exp(1j * (rough_rad - centre_rad)))
    unwrapped_rad = (rough_rad[layout.b] - rough_rad[layout.a])[:, None] + np.angle(turned)
    values = solve_differences(layout, unwrapped_rad, variance_rad2)
    groups = values.group[candidates]
    counted = counted_from(values, candidates[groups == np.bincount(groups).argmax()])
    return counted.value, np.hypot(counted.sigma, counted.disagreement), has_signal


def _rough_phases_rad(layout: Layout, snr: Array, variance_rad2: Array) -> Array:
    """The leading eigenvector of the matches, which needs no first guess and no unwrapping."""
    matrix = np.zeros((layout.stations, layout.stations), complex)
    matrix[layout.b, layout.a] = (np.exp(1j * np.angle(snr)) / variance_rad2).sum(axis=1)
    _, vectors = np.linalg.eigh(matrix + matrix.conj().T)
    return np.asarray(np.angle(vectors[:, -1]))


def _periods_s(layout: Layout, matches: BandMatches) -> Array:
    """(stations, bands). A band without signal has its middle."""
    edges_s = band_edges_s(layout)
    weight = 1 / matches.variance_rad2
    total = layout.at_both(weight.sum(axis=2).T)
    omega = layout.at_both((weight * matches.omega).sum(axis=2).T) / (total + TINY)
    return np.where(total > 0, 2 * np.pi / (omega + TINY), np.sqrt(edges_s[:-1] * edges_s[1:]))
