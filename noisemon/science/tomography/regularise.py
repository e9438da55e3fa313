"""Decide which paths to believe, and how closely to fit them."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.robust import robust_sigma
from noisemon.science.tomography.evidence import Evidence
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.problem import Problem
from noisemon.science.tomography.sensitivity import Sensitivity
from noisemon.science.tomography.solver import solve


class OutlierPass(NamedTuple):
    """One round of solving for a map and judging every path against it."""

    smoothing_weight: float
    min_scatter: float
    """The least scatter that residuals are judged by, in standard deviations of the paths."""


OUTLIER_PASSES = (
    OutlierPass(smoothing_weight=10, min_scatter=0.3),
    OutlierPass(smoothing_weight=1, min_scatter=1),
)
"""The first map is too smooth to bend to an outlier, and names suspects. The second judges them.

At first the outliers still inflate the estimated errors, so a lesser scatter is believed.
"""
SUSPECT_TRUST = 0.5
"""The share of its weight that a path keeps just beyond the cut. It falls as 1 / residual^2."""
SMOOTHING_LENGTHS = 3
LONGEST_SMOOTHING_APERTURES = 0.25
"""The lengths that are tried run from half a cell to this. Each costs a sparse factorisation."""
TRIAL_TOLERANCE = 1e-4
"""Maps that serve only for their residuals are solved less finely than the final one."""

# The rule for long-tailed errors was developed on the Australian paths of Magrini et al. (2023).
LONG_TAIL_SHARE = 0.01
"""With this share of the paths between the cut and twice the cut, the misfit may double."""
SPARE_EXPLAINED_SHARE = 0.1
"""The most of the explained variance that further smoothing may give up."""
NEGLIGIBLE_GROWTH = 1.02
"""If the misfit may grow by no more than this factor, the penalty is left as it is."""
MAX_SMOOTHING_WEIGHT = 1e4
WEIGHT_PRECISION = 1.2
"""The weight is sought from 1 to that limit, to within this factor, which takes six solutions."""


def without_outliers(
    paths: Paths, kernels: Sensitivity, data: Array, smoothing_km: float | None, sigmas: float
) -> Problem:
    """The problem with the regularisation that the evidence favours, and its outliers unused.

    An over-smoothed pass names suspects. It also blames paths through a sharp, real anomaly, so
    the suspects are judged again by a map of proper smoothing in which they have little weight.
    """
    lengths_km = [smoothing_km] if smoothing_km else _smoothing_lengths_km(paths, kernels)
    evidence = Evidence(paths, kernels, lengths_km)
    trust = np.ones(len(paths))
    used = np.ones(len(paths), bool)
    regularisation = evidence.best(data, used)
    model = np.zeros(len(kernels.grid))
    for outlier_pass in OUTLIER_PASSES:
        weights = trust / regularisation.variance
        precision = regularisation.precision * outlier_pass.smoothing_weight
        model = solve(kernels, weights, precision, data, model, TRIAL_TOLERANCE)
        residuals = (data - kernels.forward(model)) / np.sqrt(regularisation.variance)
        trust = _trust(residuals, sigmas, outlier_pass.min_scatter)
        within_cut = trust == 1
        if not np.array_equal(within_cut, used):
            used = within_cut
            regularisation = evidence.best(data, used)
    return Problem(paths, kernels, data, used, regularisation)


def _smoothing_lengths_km(paths: Paths, kernels: Sensitivity) -> list[float]:
    shortest_km = kernels.grid.box.cell_km / 2
    longest_km = LONGEST_SMOOTHING_APERTURES * paths.aperture_km
    lengths_km: list[float] = np.geomspace(shortest_km, longest_km, SMOOTHING_LENGTHS).tolist()
    return lengths_km


def _trust(residuals: Array, sigmas: float, min_scatter: float) -> Array:
    """The share of its weight that each path keeps: 1 within the cut, and little beyond it."""
    cut = sigmas * max(float(robust_sigma(residuals)), min_scatter)
    excess = np.abs(residuals) / cut
    return np.where(excess > 1, SUSPECT_TRUST / np.maximum(excess, 1) ** 2, 1)


def cautious_weight(problem: Problem, sigmas: float) -> float:
    """By how much to multiply the penalty, for errors that are not Gaussian.

    The evidence takes errors to be Gaussian and independent. Outliers within twice the cut show a
    long tail, whose milder part stays in the data and turns into speckle. So the map is smoothed
    until the squared misfit of the used paths has grown by that of the outliers, but at most until
    it has doubled (less if under 1% of the paths are in that tail), or a tenth of the explained
    variance is gone. Gaussian errors give a weight of 1, with or without gross outliers.
    """
    if problem.used.all():
        return 1.0
    model = problem.solve(tolerance=TRIAL_TOLERANCE)
    closest_misfit = _misfit(problem, problem.residuals(model), problem.used)
    allowed_misfit = closest_misfit + _allowed_growth(problem, model, sigmas)
    if allowed_misfit <= NEGLIGIBLE_GROWTH * closest_misfit:
        return 1.0
    return _greatest_weight(problem, model, allowed_misfit)


def _misfit(problem: Problem, residuals: Array, among: Array) -> float:
    """The sum of squares over some paths, weighted only if the paths came with errors."""
    squares = residuals**2
    if np.any(problem.paths.sigma_km_s > 0):
        squares /= problem.regularisation.variance
    return float(squares[among].sum())


def _allowed_growth(problem: Problem, model: Array, sigmas: float) -> float:
    """How much the misfit of the used paths may grow from that of the closest `model`."""
    residuals = problem.residuals(model)
    outliers = ~problem.used
    used_misfit = _misfit(problem, residuals, problem.used)
    flat_map_misfit = _misfit(problem, problem.data, problem.used)
    within_twice_the_cut = residuals**2 / problem.regularisation.variance < (2 * sigmas) ** 2
    tail_share = float(np.mean(outliers & within_twice_the_cut))
    return min(
        _misfit(problem, residuals, outliers),
        used_misfit * min(tail_share / LONG_TAIL_SHARE, 1),
        SPARE_EXPLAINED_SHARE * (flat_map_misfit - used_misfit),
    )


def _greatest_weight(problem: Problem, model: Array, allowed_misfit: float) -> float:
    """Bisect the weight's logarithm, starting each solution from the one before."""
    low = 1.0
    high = MAX_SMOOTHING_WEIGHT
    while high > WEIGHT_PRECISION * low:
        middle = float(np.sqrt(low * high))
        model = problem.smoothed(middle).solve(model, TRIAL_TOLERANCE)
        if _misfit(problem, problem.residuals(model), problem.used) <= allowed_misfit:
            low = middle
        else:
            high = middle
    return low
