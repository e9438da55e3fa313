"""What the spacing of zero crossings tells: whether any is missing, and the phase between them.

The phase gains pi from one crossing to the next, and its slope against omega is the group time. So
crossings lie pi / (group time) apart.
"""

from itertools import pairwise

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals

MIN_RUN_CROSSINGS = 3
"""It takes two spacings to show that they are regular."""

MAX_UNEVENNESS = 0.4
"""How far, in ln, a spacing may differ from the expected one. Half or double would be 0.69."""

MIN_GUIDED_CYCLES = 2
"""FTAN's group time predicts the spacing only on a path of more cycles than this. On a shorter one
it is too rough, and each spacing is compared with its neighbours."""

WINDOW_SLACK = (0.8, 1.2)
"""The group time that a spacing implies may lie this far outside the window, as factors on its two
ends, since a single spacing is a rough measure."""

MIN_LOBE_SHARE = 0.35
"""A lobe of the spectrum below this share of the next is taken to lie at the edge of the band.
More would cut into a sloping spectrum, and less keeps displaced crossings."""

DENSE_SPACING = 0.25
"""Crossings closer than this in ln(frequency) are smoothed, since an offset of the spectrum makes
them zigzag. Smoothing sparser ones would flatten the dispersion itself."""

TINY_SPACING = 1e-12
"""In rad/s. A spectrum that underflows to zero can cross twice at one frequency."""


def regular_runs(
    omega: Array, lobes: Array, guide: Arrivals, window_s: tuple[float, float]
) -> list[slice]:
    """Runs of the crossings at `omega`, among which none can be missing or spurious.

    `lobes` is (crossings - 1,): the spectrum's heights between them.
    """
    if len(omega) < MIN_RUN_CROSSINGS:
        return []
    regular = _well_spaced(omega, guide, window_s) & ~_at_band_edge(omega, lobes)
    # Spacing k lies between crossings k and k + 1, so a run starts after each irregular one.
    starts = np.flatnonzero(~regular) + 1
    bounds = pairwise([0, *starts.tolist(), len(omega)])
    return [slice(start, stop) for start, stop in bounds if stop - start >= MIN_RUN_CROSSINGS]


def _well_spaced(omega: Array, guide: Arrivals, window_s: tuple[float, float]) -> Array:
    """Which spacings fit FTAN's group time or, where that is no guide, a neighbouring spacing."""
    time_s = np.pi / np.maximum(np.diff(omega), TINY_SPACING)
    middle_omega = (omega[1:] + omega[:-1]) / 2
    period_s = 2 * np.pi / middle_omega
    expected_s = np.interp(period_s, guide.period_s, guide.time_s, left=np.nan, right=np.nan)
    as_expected = np.abs(np.log(time_s / expected_s)) < MAX_UNEVENNESS

    alike = np.abs(np.diff(np.log(time_s))) < MAX_UNEVENNESS
    like_next = np.append(alike, False)
    like_previous = np.insert(alike, 0, False)
    earliest_s = WINDOW_SLACK[0] * window_s[0]
    latest_s = WINDOW_SLACK[1] * window_s[1]
    steady = (like_next | like_previous) & (time_s > earliest_s) & (time_s < latest_s)

    guided = expected_s > MIN_GUIDED_CYCLES * period_s
    return np.asarray(np.where(guided, as_expected, steady))


def _at_band_edge(omega: Array, lobes: Array) -> Array:
    """Which lobes lie at the edge of the band, where the taper drags sparse crossings out of
    place."""
    next_lobe = np.append(lobes[1:], 0)
    previous_lobe = np.insert(lobes[:-1], 0, 0)
    high_enough = lobes > MIN_LOBE_SHARE * np.maximum(next_lobe, previous_lobe)
    very_dense = np.diff(np.log(omega)) < DENSE_SPACING / 2
    return np.asarray(~(high_enough | very_dense))


def phase_between(omega: Array, wanted_omega: Array) -> tuple[Array, Array]:
    """The phase in radians gained since the first crossing of a run, and the group time in seconds.

    The phase is a cubic Hermite curve. At the share u of the way from crossing k to the next, it is

        pi (k + u) + u (1 - u) ((1 - u) e_k - u e_k+1),

    where e is what the slope at a crossing would gain over that spacing, beyond pi.
    """
    omega = _without_zigzag(omega)
    slope_s = np.gradient(np.pi * np.arange(len(omega)), omega, edge_order=2)
    k = np.clip(np.searchsorted(omega, wanted_omega) - 1, 0, len(omega) - 2)
    spacing = omega[k + 1] - omega[k]
    u = (wanted_omega - omega[k]) / spacing
    start_excess_rad = slope_s[k] * spacing - np.pi
    end_excess_rad = slope_s[k + 1] * spacing - np.pi
    bow_rad = (1 - u) * start_excess_rad - u * end_excess_rad
    phase_rad = np.pi * (k + u) + u * (1 - u) * bow_rad
    return phase_rad, np.pi / spacing


def _without_zigzag(omega: Array) -> Array:
    """Dense crossings under the weights (1, 2, 1) / 4, which cancel a shift of alternating sign."""
    dense = (omega[2:] - omega[:-2]) < 2 * DENSE_SPACING * omega[1:-1]
    smoothed = omega.copy()
    smoothed[1:-1] += np.where(dense, np.diff(omega, 2) / 4, 0)
    return smoothed
