"""Which sides of a correlation to measure: both folded together, or the clearer one alone."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals, SubStacks, read_off
from noisemon.science.dispersion.bank import Bank, filter_bank
from noisemon.science.dispersion.correlation import Correlation, StackNoise
from noisemon.science.dispersion.green import greens_function
from noisemon.science.dispersion.ridge import Ridge, track

AMPLE_EVIDENCE = 150
"""A folded ridge with this much evidence is used without trying the sides, which saves two
images."""

ONE_SIDE_EVIDENCE_RATIO = 1.3
ONE_SIDE_EVIDENCE_MARGIN = 5
"""One side is used alone if it has 1.3 times the folded evidence, and 5 more. With less, the better
of two noisy sides would often win by chance."""


@dataclass(frozen=True)
class View:
    """The FTAN image and ridge of the Green's function from the sides with these `weights`."""

    weights: Array
    bank: Bank
    ridge: Ridge


def best_view(correlation: Correlation) -> View:
    """Fold, unless the folded arrival is faint and one side alone shows it much more clearly.

    Folding cancels part of the bias from uneven sources, so it is preferred; but it lowers SNR
    once one side is over 2.41 times the other (Chen 2014, 4.3.2).
    """
    greens = greens_function(correlation.sides, correlation.rate_hz)
    sides = len(greens)
    bank = filter_bank(
        greens.mean(axis=0),
        correlation.rate_hz,
        start_s=0,
        band_s=correlation.searched_band_s,
        window_s=correlation.travel_window_s,
    )
    folded = _view(np.full(sides, 1 / sides), bank, correlation.noise)
    if sides == 1 or folded.ridge.evidence > AMPLE_EVIDENCE:
        return folded

    one_sided = []
    for weights, green in zip(np.eye(2), greens, strict=True):
        one_sided.append(_view(weights, bank.applied_to(green), correlation.noise))
    best_side = max(one_sided, key=lambda view: view.ridge.evidence)
    needed = ONE_SIDE_EVIDENCE_RATIO * folded.ridge.evidence + ONE_SIDE_EVIDENCE_MARGIN
    return best_side if best_side.ridge.evidence > needed else folded


def _view(weights: Array, bank: Bank, noise: StackNoise | None) -> View:
    """Follow the ridge, against no less noise than ONL predicts."""
    if noise is not None:
        side_rms = np.interp(2 * np.pi / bank.centre, noise.period_s, noise.white_rms)
        # The time derivative multiplies noise by omega, and the sides' noises add in quadrature.
        bank = bank.with_noise_floor(side_rms * bank.centre * np.linalg.norm(weights))
    return View(weights, bank, track(bank))


def view_arrivals(correlation: Correlation, view: View, period_s: Array) -> Arrivals:
    """FTAN's group times and phase lags along the view's ridge, with no limit on SNR.

    The uncertainties take in the scatter of the correlation's sub-stacks, if it has any.
    """
    parts = None
    if correlation.noise is not None:
        folded_parts = view.weights.astype(np.float32) @ correlation.noise.parts
        greens = greens_function(folded_parts, correlation.rate_hz)
        parts = SubStacks(view.bank.transform.spectra(greens), correlation.noise.share)
    return read_off(view.bank, view.ridge, correlation.distance_km, period_s, parts=parts)
