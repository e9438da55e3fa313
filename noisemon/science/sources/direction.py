"""Strength by azimuth, from the amplitudes on the two sides of each pair (Chen 2014, 3.3)."""

from dataclasses import dataclass

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.sources.gather import Envelopes, angle_between, some_of
from noisemon.science.sources.harmonics import fit_harmonics

AZIMUTHS_DEG = np.arange(0.0, 360.0, 5.0)
REFERENCE_KM = 100.0

_DEGREES = np.arange(360.0)
_BLUR_DEG = 15.0
_SCATTER = 0.3
_ONE_WAVE = 0.85
_BEAM_PAIRS = 100
_VELOCITY_SPREAD = 0.1
_CLEAR_SIGMAS = 4.0
_LEAST_PAIRS = 3
_LEAST_CONTRAST = 1.2
_MOST_SIGMA_DEG = 60.0


@dataclass(frozen=True)
class Sides:
    """The surface waves of each pair, without the noise and as if it were 100 km long.

    `causal` travels from A to B, so it comes from behind A. Amplitudes are the root of the
    envelope's energy, scaled to equal its peak for an undispersed pulse. `noise` is the amplitude
    that one sigma of noise would give. A pair is `resolved` if its two waves do not overlap.
    """

    causal: Array
    acausal: Array
    noise: Array
    resolved: Array

    @property
    def clear(self) -> Array:
        stronger = np.maximum(self.causal, self.acausal)
        return np.asarray(self.resolved & (stronger > _CLEAR_SIGMAS**0.5 * self.noise))

    @property
    def asymmetry(self) -> Array:
        """From -1, all from behind B, to 1, all from behind A. Station gains cancel in it."""
        total = np.maximum(self.causal + self.acausal, self.noise)
        return np.asarray((self.causal - self.acausal) / total)


def measure_sides(envelopes: Envelopes) -> Sides:
    gather, arrival_s, width_s = envelopes.gather, envelopes.arrival_s, envelopes.width_s
    zero = len(gather.lags_s) // 2
    spread_s = np.hypot(_VELOCITY_SPREAD * arrival_s, width_s)
    window = np.exp(-0.5 * ((gather.lags_s[zero:] - arrival_s[:, None]) / spread_s[:, None]) ** 2)
    pulse = np.pi**0.5 * width_s * gather.rate_hz
    excess = (envelopes.values / envelopes.noise[:, None].astype(np.float32)) ** 2 - 1
    energies = [
        (side * window).sum(axis=1) / pulse for side in (excess[:, zero:], excess[:, zero::-1])
    ]
    sigma = np.sqrt(2**0.5 * (window**2).sum(axis=1) / pulse)
    scale = envelopes.noise * np.sqrt(gather.distance_km / REFERENCE_KM)
    causal, acausal, noise = (np.sqrt(np.maximum(x, 0)) * scale for x in (*energies, sigma))
    resolved = (arrival_s > 1.5 * width_s) & (arrival_s + spread_s < gather.lags_s[-1])
    return Sides(causal, acausal, noise, resolved)


@dataclass(frozen=True)
class Direction:
    """`strength` and its `sigma` go with AZIMUTHS_DEG, the directions that the noise comes from.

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
    """Combine the pairs' amplitudes into strength by azimuth.

    Where one plane wave is all that the pairs see, those off its axis have no surface wave to
    measure. The curve then takes its shape from the beam of their envelopes.
    """
    sides = measure_sides(envelopes)
    used, beam = sides.resolved, plane_wave_beams(envelopes)
    _require_pairs(sides, need_clear=beam is None)
    behind_a = (envelopes.gather.azimuth_deg[used] + 180) % 360
    curves = _fit_sides(sides, behind_a) if beam is None else beam
    curve, draws = curves[0], curves[1:]
    peak = int(curve.argmax())
    sigma_deg = max(float(np.quantile(angle_between(draws.argmax(axis=1), peak), 0.68)), 1.0)
    contrast = float(curve[peak] / curve.mean())
    reason = _doubt(contrast, sigma_deg)
    axes = np.sort(behind_a % 180)
    shown = AZIMUTHS_DEG.astype(int)
    return Direction(
        strength=curve[shown],
        sigma=draws[:, shown].std(axis=0),
        azimuth_deg=np.nan if reason else float(peak),
        sigma_deg=np.nan if reason else sigma_deg,
        contrast=contrast,
        mean_strength=float(curve.mean()),
        mean_sigma=float(draws.mean(axis=1).std()),
        gap_deg=float(np.diff(axes, append=axes[0] + 180).max()),
        pairs=int(used.sum()),
        reason=reason,
    )


def _fit_sides(sides: Sides, behind_a: Array) -> Array:
    """(1 + draws, whole degrees): the best curve, then others that the data allow.

    The mean of a pair's two sides gives the even harmonics. Their asymmetry gives the odd ones,
    which tell a direction from its opposite, and which site effects and attenuation do not touch.
    """
    used = sides.resolved
    level = (sides.causal + sides.acausal)[used] / 2
    unit = level.mean()
    weights = 1 / (_SCATTER**2 + (sides.noise[used] / unit) ** 2)
    even = fit_harmonics(behind_a, level / unit, weights, (0, 2, 4, 6))
    swing = sides.asymmetry[used] * np.maximum(even.at(behind_a), 0)
    odd = fit_harmonics(behind_a, swing, weights, (1, 3, 5, 7))
    curves = even.curves(_DEGREES, _BLUR_DEG) + odd.curves(_DEGREES, _BLUR_DEG)
    return np.asarray(np.maximum(curves, 0) * unit)


def plane_wave_beams(envelopes: Envelopes) -> Array | None:
    """Beams like the curves of `_fit_sides`, if one wave explains nearly every pair's peak."""
    gather, peaks = envelopes.gather, envelopes.values.max(axis=1)
    peak_s = np.abs(gather.lags_s[envelopes.values.argmax(axis=1)])
    early = peak_s < envelopes.arrival_s - np.maximum(
        0.15 * envelopes.arrival_s, envelopes.width_s / 2
    )
    if early.mean() < 0.15 or np.median(peaks / envelopes.noise) < _CLEAR_SIGMAS:
        return None
    rows = some_of(len(gather), _BEAM_PAIRS)
    few = Envelopes(gather.rows(rows), envelopes.band_s, envelopes.values[rows] / peaks[rows, None])
    along = np.cos(np.radians(_DEGREES - few.gather.azimuth_deg[:, None]))
    lag_s = -envelopes.arrival_s[rows, None] * along
    trials = (few.at(stretch * lag_s) for stretch in np.linspace(0.95, 1.4, 10))
    heights = max(trials, key=lambda each: each.mean(axis=0).max())
    if heights.mean(axis=0).max() < _ONE_WAVE:
        return None
    weights = np.random.default_rng(0).dirichlet(np.ones(len(rows)), 101)
    weights[0] = 1 / len(rows)
    return np.asarray((weights @ heights) ** 2 * np.median(peaks))


def _require_pairs(sides: Sides, need_clear: bool) -> None:
    resolved, clear = int(sides.resolved.sum()), int(sides.clear.sum())
    if resolved < _LEAST_PAIRS:
        raise NotEnoughDataError(
            f"a direction needs {_LEAST_PAIRS} pairs long enough to tell their two sides apart, "
            f"and there are {resolved}"
        )
    if need_clear and clear < max(2, 0.1 * resolved):
        raise NotEnoughDataError(f"only {clear} of {resolved} pairs show a surface wave")


def _doubt(contrast: float, sigma_deg: float) -> str | None:
    if sigma_deg > _MOST_SIGMA_DEG:
        return "no one direction is clearly the strongest"
    return "the noise comes almost evenly from all around" if contrast < _LEAST_CONTRAST else None
