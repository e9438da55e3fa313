"""The real spectra of the pairs near one period, weighted to stand for their azimuthal average."""

from dataclasses import dataclass

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import HALF_TURN_DEG, wrap_axis_deg
from noisemon.science.arrays import Array
from noisemon.science.filters import ramp
from noisemon.science.sources.gather import Gather

MIN_PAIRS = 28
"""Those of eight stations. Fewer sample the swings of J0 too thinly to measure their decay."""
MAX_PAIRS = 600
"""A larger network is sampled, which bounds the cost of the grid searches."""
MAX_WAVELENGTHS = 15
"""Longer pairs are left out. At this length, a path 3% slow is nearly half a cycle late."""
SECTORS = 4
"""Sectors of the pairs' axes that count alike. More would be left empty by a small network."""
MIN_SECTOR_PAIRS = 2
"""With fewer, one pair would stand for a whole sector."""
RELATIVE_FREQUENCIES = np.array([1.0, 0.92, 0.96, 1.04, 1.08])
"""The frequency asked for, then neighbours so close that they share its attenuation."""
TAPER_END_PERIODS = 4
TAPER_PERIODS = 2
"""Traces fall to zero over two periods, ending four after the slowest wave, which passes whole."""


@dataclass(frozen=True)
class CoherencySpectra:
    """What the coherency is fitted to.

    `values` is (frequencies, pairs), on any scale; its first frequency is that of `period_s`.
    `weights` is (1 + stations, pairs). Its first row weights all pairs, and each other row leaves
    out those of one station, for the jackknife. `velocity_km_s` bounds the speed of the waves.
    """

    period_s: float
    frequency_hz: Array
    distance_km: Array
    velocity_km_s: tuple[float, float]
    values: Array
    weights: Array


def coherency_spectra(gather: Gather, period_s: float) -> CoherencySpectra:
    """Choose the pairs that suit this period, and measure and weight their spectra."""
    gather = _pairs_within_reach(gather, period_s)
    weights = _azimuthal_weights(gather)
    left_out = gather.stations[:, None]
    kept = (gather.a != left_out) & (gather.b != left_out)
    frequency_hz = RELATIVE_FREQUENCIES / period_s
    return CoherencySpectra(
        period_s=period_s,
        frequency_hz=frequency_hz,
        distance_km=gather.distance_km,
        velocity_km_s=gather.velocity_km_s,
        values=_real_spectra(gather, frequency_hz),
        weights=np.vstack([weights, weights * kept]),
    )


def _pairs_within_reach(gather: Gather, period_s: float) -> Gather:
    wavelength_km = period_s * float(np.mean(gather.velocity_km_s))
    gather = gather.rows(gather.distance_km < MAX_WAVELENGTHS * wavelength_km)
    if len(gather) < MIN_PAIRS:
        raise NotEnoughDataError(
            f"the array is too sparse: coherency needs {MIN_PAIRS} pairs within "
            f"{MAX_WAVELENGTHS} wavelengths, and there are {len(gather)}"
        )
    if gather.distance_km.max() < wavelength_km:
        raise NotEnoughDataError("the array is less than a wavelength across")
    return gather.thinned(MAX_PAIRS)


def _azimuthal_weights(gather: Gather) -> Array:
    """Weights by which every sector of azimuth counts alike (Chen 2014, eq. 2.19).

    They grow with distance too, where J0 is small and the evidence of attenuation lies.
    """
    axis_deg = wrap_axis_deg(gather.azimuth_deg)
    sector = (axis_deg * SECTORS / HALF_TURN_DEG).astype(int) % SECTORS
    sector_pairs = np.bincount(sector, minlength=SECTORS)
    if sector_pairs.min() < MIN_SECTOR_PAIRS:
        raise NotEnoughDataError("the pairs do not cover all azimuths, so there is no average")
    return np.asarray(np.sqrt(gather.distance_km) / sector_pairs[sector])


def _real_spectra(gather: Gather, frequency_hz: Array) -> Array:
    """(frequencies, pairs), without the lags after the surface wave, which hold only noise."""
    period_s = 1 / frequency_hz[0]
    slowest_km_s = gather.velocity_km_s[0]
    end_s = gather.distance_km[:, None] / slowest_km_s + TAPER_END_PERIODS * period_s
    taper = ramp((end_s - np.abs(gather.lags_s)) / (TAPER_PERIODS * period_s))
    cosines = np.cos(2 * np.pi * frequency_hz[:, None] * gather.lags_s)
    spectra = cosines @ (gather.traces * taper).T
    return np.asarray(spectra / np.abs(spectra).max())
