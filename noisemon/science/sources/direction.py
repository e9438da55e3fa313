"""Strength by azimuth, from the amplitudes on the two sides of each pair (Chen 2014, 3.3)."""

from dataclasses import dataclass

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import (
    FULL_TURN_DEG,
    HALF_TURN_DEG,
    angle_between_deg,
    opposite_deg,
    wrap_axis_deg,
)
from noisemon.science.arrays import Array
from noisemon.science.sources.gather import Envelopes
from noisemon.science.sources.harmonics import fit_harmonics
from noisemon.science.sources.plane_wave import WHOLE_DEGREES, plane_wave_beams
from noisemon.science.sources.sides import Sides, measure_sides

AZIMUTHS_DEG = np.arange(0.0, FULL_TURN_DEG, 5.0)
"""The azimuths at which strength is reported: three to the width of the smoothing."""

SMOOTHING_DEG = 15.0
"""The sigma of the Gaussian that smooths the fit. Less would show ripples of the last harmonics."""
EVEN_ORDERS = (0, 2, 4, 6)
ODD_ORDERS = (1, 3, 5, 7)
"""The harmonics that are fitted. The smoothing would leave a ninth or less of any higher one."""
AMPLITUDE_SCATTER = 0.3
"""The relative scatter allowed for sites and paths. It bounds the weight of a quiet pair."""

MIN_RESOLVED_PAIRS = 3
"""Those of three stations, the fewest that can point in more than one direction."""
MIN_CLEAR_PAIRS = 2
MIN_CLEAR_SHARE = 0.1
"""So many of the resolved pairs, and this share of them, must have a wave. Fewer may be chance."""

ONE_SIGMA_SHARE = 0.68
"""The share of a normal distribution that lies within one standard deviation."""
MIN_SIGMA_DEG = 1.0
"""The step of the curves, to which their peaks are rounded."""
MAX_SIGMA_DEG = 60.0
"""A less certain peak is not reported. Peaks that fall at random would give 122 degrees."""
MIN_CONTRAST = 1.2
"""The least peak, over the mean, that is reported. An even field in the tests stays below 1.1."""


@dataclass(frozen=True)
class Direction:
    """How strong the noise is by azimuth, and where it is strongest.

    `strength` and its `sigma` go with AZIMUTHS_DEG, the directions that the noise comes from.
    `azimuth_deg` is that of the peak; it is NaN, with a `reason`, if no direction stands out.
    `contrast` is the peak over the mean. `gap_deg` is the widest sector that no pair points into.
    """

    strength: Array
    sigma: Array
    azimuth_deg: float
    sigma_deg: float
    contrast: float
    mean_strength: float
    mean_sigma: float
    gap_deg: float
    pairs: int
    reason: str | None


def noise_direction(envelopes: Envelopes) -> Direction:
    """Combine the pairs' amplitudes into strength by azimuth, clockwise from north.

    Strength is the amplitude, in the unit of the traces, of the surface wave that a pair of
    100 km would get from that azimuth. It is fitted as a sum of a_n cos(n az) + b_n sin(n az).

    Where one plane wave is all that the pairs see, those off its axis have no surface wave to
    measure. The curve then takes its shape from the beam of their envelopes.
    """
    sides = measure_sides(envelopes)
    curves = plane_wave_beams(envelopes)
    _require_resolved_pairs(sides)
    behind_a_deg = opposite_deg(envelopes.gather.azimuth_deg[sides.resolved])
    if curves is None:
        _require_clear_pairs(sides)
        curves = _fit_sides(sides, behind_a_deg)
    return _summarise(curves[0], curves[1:], behind_a_deg)


def _require_resolved_pairs(sides: Sides) -> None:
    resolved = int(sides.resolved.sum())
    if resolved < MIN_RESOLVED_PAIRS:
        raise NotEnoughDataError(
            f"a direction needs {MIN_RESOLVED_PAIRS} pairs long enough to tell their two sides "
            f"apart, and there are {resolved}"
        )


def _require_clear_pairs(sides: Sides) -> None:
    resolved = int(sides.resolved.sum())
    clear = int(sides.clear.sum())
    if clear < max(MIN_CLEAR_PAIRS, MIN_CLEAR_SHARE * resolved):
        raise NotEnoughDataError(f"only {clear} of {resolved} pairs show a surface wave")


def _fit_sides(sides: Sides, behind_a_deg: Array) -> Array:
    """(1 + draws, WHOLE_DEGREES): the best curve, then others that the data allow.

    The mean of a pair's two sides gives the even harmonics. Their asymmetry gives the odd ones,
    which tell a direction from its opposite, and which site effects and attenuation do not touch.
    """
    used = sides.resolved
    pair_level = (sides.causal + sides.acausal)[used] / 2
    mean_level = pair_level.mean()
    relative_noise = sides.noise[used] / mean_level
    weights = 1 / (AMPLITUDE_SCATTER**2 + relative_noise**2)
    even = fit_harmonics(behind_a_deg, pair_level / mean_level, weights, EVEN_ORDERS)

    # The sides are even + odd and even - odd, so their asymmetry is odd / even.
    odd_part = sides.asymmetry[used] * np.maximum(even.at(behind_a_deg), 0)
    odd = fit_harmonics(behind_a_deg, odd_part, weights, ODD_ORDERS)

    curves = even.curves(WHOLE_DEGREES, SMOOTHING_DEG) + odd.curves(WHOLE_DEGREES, SMOOTHING_DEG)
    return np.asarray(np.maximum(curves, 0) * mean_level)


def _summarise(curve: Array, draws: Array, pair_azimuth_deg: Array) -> Direction:
    """The peak of a curve over WHOLE_DEGREES, with uncertainties from (draws, WHOLE_DEGREES)."""
    peak_deg = int(curve.argmax())
    misses_deg = angle_between_deg(draws.argmax(axis=1), peak_deg)
    sigma_deg = max(float(np.quantile(misses_deg, ONE_SIGMA_SHARE)), MIN_SIGMA_DEG)
    contrast = float(curve[peak_deg] / curve.mean())
    reason = _why_no_peak(contrast, sigma_deg)
    reported = AZIMUTHS_DEG.astype(int)
    return Direction(
        strength=curve[reported],
        sigma=draws[:, reported].std(axis=0),
        azimuth_deg=np.nan if reason else float(peak_deg),
        sigma_deg=np.nan if reason else sigma_deg,
        contrast=contrast,
        mean_strength=float(curve.mean()),
        mean_sigma=float(draws.mean(axis=1).std()),
        gap_deg=_widest_gap_deg(pair_azimuth_deg),
        pairs=len(pair_azimuth_deg),
        reason=reason,
    )


def _why_no_peak(contrast: float, sigma_deg: float) -> str | None:
    if sigma_deg > MAX_SIGMA_DEG:
        return "no one direction is clearly the strongest"
    if contrast < MIN_CONTRAST:
        return "the noise comes almost evenly from all around"
    return None


def _widest_gap_deg(pair_azimuth_deg: Array) -> float:
    """The widest sector between the pairs' axes. Each pair looks both ways along its own."""
    axes_deg = np.sort(wrap_axis_deg(pair_azimuth_deg))
    gaps_deg = np.diff(axes_deg, append=axes_deg[0] + HALF_TURN_DEG)
    return float(gaps_deg.max())
