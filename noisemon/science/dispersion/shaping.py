"""Even out a spectrum before FTAN, so that each filter measures near its own centre.

Every gain here is real, so it moves no arrival.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.gaussians import TINY_AMPLITUDE, Filters, neighbourhoods

WATER_LEVEL = 0.03
"""This share of the strongest band's amplitude is added to every band's before dividing by it.
Less would even out more, but raise the noise of empty bands."""

KNOTS_PER_FILTER = 2
"""Narrow peaks are sought at knots, which are frequencies 16 to the octave."""

MARGIN_RATIO = 1.5
MARGIN_KNOTS = 9
"""The knots run on beyond each outer filter by this factor in frequency, to cover its flank. At 16
to the octave that takes 9 knots."""

KNOT_HALF_WIDTH = 0.025
"""A knot averages the power within this share of its frequency, so that neighbours just overlap."""

MEDIAN_REACH_KNOTS = 12
"""A peak is measured against the median within three quarters of an octave, which a peak as wide
as one filter does not move."""

MIN_BACKGROUND = 1e-6
"""This share of the highest power is added to that median, so that ripples in an empty band do not
count as peaks."""

DAMPED_EXCESS = 3.0
"""The excess power from which a narrow peak is turned down. Less would also flatten the ordinary
roughness of a spectrum."""

DAMPING_EXPONENT = 1.5
"""An exponent of 0.5 would only cut a peak level. This one leaves a notch, deeper as the peak is
higher, so that the filters measure beside the second arrival."""


class NarrowPeaks(NamedTuple):
    """At each `omega`, the spectrum's power over its median nearby, which is the `excess`."""

    omega: Array
    excess: Array

    def damping(self, omega: Array) -> Array:
        """The gain that turns the peaks down, at these frequencies."""
        gain = np.minimum(DAMPED_EXCESS / self.excess, 1) ** DAMPING_EXPONENT
        return np.asarray(np.interp(omega, self.omega, gain), np.float32)

    def highest_in(self, filters: Filters) -> Array:
        """For each filter, the highest excess within one width of its centre."""
        inside = np.abs(self.omega[:, None] - filters.centre) < filters.width
        return np.asarray((self.excess[:, None] * inside).max(axis=0))


def narrow_peaks(spectrum: Array, omega: Array, centre: Array, latest_s: float) -> NarrowPeaks:
    """How far the spectrum stands above its surroundings, across the filters at `centre`.

    A second arrival in a narrow band shows here, and would otherwise rule all filters near it.
    `latest_s` is the latest group time that is sought.
    """
    count = KNOTS_PER_FILTER * len(centre) + 2 * MARGIN_KNOTS
    knots = np.geomspace(centre[0] / MARGIN_RATIO, centre[-1] * MARGIN_RATIO, count)
    # Detail finer than pi / latest_s comes from beyond the window, or is not sampled at all.
    resolution = max(np.pi / latest_s, omega[1])
    half_width = np.maximum(KNOT_HALF_WIDTH * knots, resolution)
    power = _power_around(spectrum, omega, knots, half_width)

    nearby = neighbourhoods(power, MEDIAN_REACH_KNOTS)
    median = np.partition(nearby, MEDIAN_REACH_KNOTS)[:, MEDIAN_REACH_KNOTS]
    background = median + MIN_BACKGROUND * power.max()
    return NarrowPeaks(knots, (power + TINY_AMPLITUDE) / (background + TINY_AMPLITUDE))


def _power_around(spectrum: Array, omega: Array, knots: Array, half_width: Array) -> Array:
    """The mean power within `half_width` of each knot, but for a common factor."""
    cumulative = np.cumsum(np.square(np.abs(spectrum)), dtype=float)
    upper = np.interp(knots + half_width, omega, cumulative)
    lower = np.interp(knots - half_width, omega, cumulative)
    return np.asarray((upper - lower) / half_width)


def equaliser(spectrum: Array, gains: Array, omega: Array, centre: Array) -> Array:
    """The gain at `omega` that undoes the spectrum's broad shape, as the filters see it.

    That shape would pull each filter towards the strongest band.
    """
    weights = np.square(gains)
    power = np.square(np.abs(spectrum))
    amplitude = np.sqrt(weights @ power / weights.sum(axis=1))
    strongest = amplitude.max()
    if strongest != 0:
        amplitude = amplitude / strongest
    log_amplitude = np.interp(omega, centre, np.log(amplitude + WATER_LEVEL))
    return np.asarray(np.exp(-log_amplitude), np.float32)
