"""Choose the smoothing and the data's errors as those that make the data most probable.

Under a Gaussian prior of precision Q / signal, the data have the covariance
signal * G Q^-1 G' + noise * diag(errors). Signal, noise and the shape of the errors belong to the
ground and the measurements, not to the number of paths, so a few groups of paths can tell them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from noisemon.science.arrays import Array
from noisemon.science.tomography.kernels import Sensitivity
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.solver import factorised, penalty

_GROUP_PATHS = 300
_GROUPS = 6
_LEAST_ANOMALY = 0.01
"""Though the data show none, the prior allows anomalies of this rms, or of half their scatter."""
_LEAST_ERROR = 1e-3
_LEAST_SHARE_OF_STATED = 0.5


@dataclass(frozen=True)
class Regularisation:
    """`variance` is that of each path's relative slowness, and `signal` divides the penalty.

    `cost` is -2 log(evidence), but for a constant.
    """

    smoothing_km: float
    signal: float
    variance: Array
    precision: sparse.csr_array
    cost: float


@dataclass(frozen=True)
class _Candidate:
    smoothing_km: float
    penalty: sparse.csr_array
    covariances: list[Array]
    point_variance: float


class Evidence:
    """Holds the costly part, which does not depend on which paths are outliers."""

    def __init__(self, paths: Paths, kernels: Sensitivity, lengths_km: Sequence[float]) -> None:
        self._groups = _groups(paths)
        self._shapes, self._least_noise = _error_shapes(paths)
        crossings = kernels.crossings(np.ones(len(paths), bool))
        rows = [(kernels.samples[group] @ kernels.blur) for group in self._groups]
        busiest = np.arange(len(crossings)) == np.argmax(crossings)
        self._candidates = []
        for length_km in lengths_km:
            matrix = penalty(kernels.grid, crossings, length_km, paths.aperture_km / 2)
            inverse = factorised(matrix)
            covariances = [each @ inverse(each.toarray().T) for each in rows]
            point_variance = float(inverse(busiest * 1.0)[busiest][0])
            self._candidates.append(_Candidate(length_km, matrix, covariances, point_variance))

    def best(self, data: Array, used: Array) -> Regularisation:
        """The smoothing length is chosen first, and then the shape of the errors."""
        first, *others = self._shapes
        trials = [(*self._fit(each, first, data, used), each, first) for each in self._candidates]
        *_, chosen, _ = min(trials, key=lambda trial: trial[0])
        trials += [(*self._fit(chosen, shape, data, used), chosen, shape) for shape in others]
        cost, signal, noise, chosen, shape = min(trials, key=lambda trial: trial[0])
        return Regularisation(
            chosen.smoothing_km, signal, noise * shape, chosen.penalty / signal, cost
        )

    def _fit(
        self, candidate: _Candidate, shape: Array, data: Array, used: Array
    ) -> tuple[float, float, float]:
        """The least of -2 log(evidence), and the signal and the noise that give it."""
        spectra, powers, constant = [], [], 0.0
        for group, covariance in zip(self._groups, candidate.covariances, strict=True):
            kept = used[group]
            scale = shape[group][kept] ** -0.5
            values, vectors = np.linalg.eigh(covariance[kept][:, kept] * np.outer(scale, scale))
            spectra.append(np.maximum(values, 0))
            powers.append((vectors.T @ (scale * data[group][kept])) ** 2)
            constant -= 2 * np.log(scale).sum()
        ratio = np.geomspace(1e-2, 1e5, 85) / candidate.point_variance
        spread = 1 + ratio[:, None] * np.concatenate(spectra)
        misfit = np.sum(np.concatenate(powers) / spread, axis=1)
        anomaly = max(_LEAST_ANOMALY, 0.5 * 1.4826 * float(np.median(np.abs(data))))
        least = np.maximum(self._least_noise, anomaly**2 / candidate.point_variance / ratio)
        count = spread.shape[1]
        noise = np.maximum(misfit / max(count, 1), least)
        cost = misfit / noise + count * np.log(noise) + np.log(spread).sum(axis=1) + constant
        k = np.argmin(cost)
        return float(cost[k]), float(ratio[k] * noise[k]), float(noise[k])


def _error_shapes(paths: Paths) -> tuple[list[Array], float]:
    """Ways in which the variance may differ among paths, each of median 1, and its least scale.

    Stated errors get a share that is common to all paths. Without any, the choice runs from equal
    errors of velocity to equal errors of time. A path without one, among others, counts as poor.
    """
    stated = (paths.sigma_km_s / paths.velocity_km_s) ** 2
    known = stated > 0
    if known.any():
        stated = np.where(known, stated, np.percentile(stated[known], 90))
        typical = float(np.median(stated))
        shapes = [(stated / typical + common) / (1 + common) for common in (0.3, 0.02, 3)]
        return shapes, max(_LEAST_ERROR**2, _LEAST_SHARE_OF_STATED**2 * typical)
    shortness = np.median(paths.length_km) / paths.length_km
    return [shortness, np.ones(len(paths)), (shortness**2 + 0.1) / 1.1], _LEAST_ERROR**2


def _groups(paths: Paths) -> list[Array]:
    """Groups of paths that lie near each other, so that their differences show the noise."""
    middles = paths.ends.sum(axis=0)

    def halves(rows: Array) -> Iterator[Array]:
        if len(rows) <= _GROUP_PATHS:
            yield rows
            return
        along = middles[rows, np.argmax(middles[rows].std(axis=0))]
        for half in np.array_split(rows[np.argsort(along, kind="stable")], 2):
            yield from halves(half)

    groups = list(halves(np.arange(len(paths))))
    step = -(-len(groups) // _GROUPS)
    return groups[step // 2 :: step]
