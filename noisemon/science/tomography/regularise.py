"""Decide which paths to believe, and how closely to fit them."""

from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.tomography.evidence import Evidence, Regularisation
from noisemon.science.tomography.kernels import Sensitivity
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.solver import solve

_OVERSMOOTHING = 10
_STIFFEST = 1e4
_SPARE_SHARE = 0.1
_LONG_TAIL = 0.01
_NEGLIGIBLE = 1.02


def without_outliers(
    paths: Paths, kernels: Sensitivity, data: Array, smoothing_km: float | None, sigmas: float
) -> tuple[Regularisation, Array]:
    """The regularisation that the evidence favours, and which paths to use.

    An over-smoothed pass names suspects. It also blames paths through a sharp, real anomaly, so
    the suspects are judged again by a map of proper smoothing in which they have little weight.
    """
    lengths_km = np.geomspace(kernels.grid.box.cell_km / 2, paths.aperture_km / 4, 3).tolist()
    evidence = Evidence(paths, kernels, [smoothing_km] if smoothing_km else lengths_km)
    trust, model = np.ones(len(paths)), np.zeros(len(kernels.grid))
    chosen = evidence.best(data, trust == 1)
    for weight, least_scatter in ((_OVERSMOOTHING, 0.3), (1, 1)):
        model = solve(
            kernels, trust / chosen.variance, chosen.precision * weight, data, model, 1e-4
        )
        residual = np.abs(data - kernels.forward(model)) / np.sqrt(chosen.variance)
        excess = residual / (sigmas * max(1.4826 * float(np.median(residual)), least_scatter))
        before, trust = trust == 1, np.where(excess > 1, 0.5 / np.maximum(excess, 1) ** 2, 1)
        if np.any(before != (trust == 1)):
            chosen = evidence.best(data, trust == 1)
    return chosen, trust == 1


def cautious_weight(
    paths: Paths,
    kernels: Sensitivity,
    data: Array,
    chosen: Regularisation,
    used: Array,
    sigmas: float,
) -> float:
    """By how much to multiply the penalty, for errors that are not Gaussian.

    The evidence takes errors to be Gaussian and independent. Outliers within twice the cut show a
    long tail, whose milder part stays in the data and turns into speckle. So the map is smoothed
    until the squared misfit of the used paths has grown by that of the outliers, but at most until
    it has doubled (less if under 1% of the paths are in that tail), or a tenth of the explained
    variance is gone. Gaussian errors give a weight of 1, with or without gross outliers.
    """
    if used.all():
        return 1.0
    counts = 1 / chosen.variance if np.any(paths.sigma_km_s > 0) else np.ones(len(paths))
    model = np.zeros(len(kernels.grid))

    def misfits(weight: float) -> Array:
        precision = chosen.precision * weight
        model[:] = solve(kernels, used / chosen.variance, precision, data, model, 1e-4)
        return np.asarray(counts * (data - kernels.forward(model)) ** 2)

    closest = misfits(1)
    kept, flat = closest[used].sum(), np.sum((counts * data**2)[used])
    tail = np.mean(~used & (closest / counts / chosen.variance < (2 * sigmas) ** 2))
    allowed = kept + min(
        closest[~used].sum(), kept * min(tail / _LONG_TAIL, 1), _SPARE_SHARE * (flat - kept)
    )
    low, high = 1.0, _STIFFEST if allowed > _NEGLIGIBLE * kept else 1.0
    while high > 1.2 * low:
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if misfits(middle)[used].sum() <= allowed else (low, middle)
    return low


def stiffened(chosen: Regularisation, weight: float) -> Regularisation:
    return replace(chosen, signal=chosen.signal / weight, precision=chosen.precision * weight)
