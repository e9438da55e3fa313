"""Choose the smoothing and the data's errors as those that make the data most probable.

That probability is the evidence, or marginal likelihood. Under a Gaussian prior of precision
Q / signal, the data have the covariance

    signal * G Q^-1 G' + noise * diag(shape).

Signal, noise and the shape of the errors belong to the ground and the measurements, not to the
number of paths, so a few groups of paths can tell them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from noisemon.science.arrays import Array
from noisemon.science.robust import robust_sigma
from noisemon.science.tomography.path_errors import error_shapes
from noisemon.science.tomography.paths import Paths
from noisemon.science.tomography.sensitivity import Sensitivity
from noisemon.science.tomography.solver import factorised, penalty

MAX_GROUP_PATHS = 300
"""Each trial decomposes a group's covariance, at a cost that grows as the cube of its size."""
MAX_GROUPS = 6
"""More groups would steady the choice, and take longer in proportion."""
SIGNAL_TO_NOISE = np.geomspace(1e-2, 1e5, 85)
"""The ratios tried of a cell's prior variance to a typical path's variance, twelve to a decade."""
MIN_ANOMALY = 0.01
MIN_ANOMALY_OF_SCATTER = 0.5
"""The prior allows anomalies of 1% rms, or of half the data's scatter if that is more.

Without a floor, data that show no structure would give a flat map with no uncertainty.
"""


@dataclass(frozen=True)
class Regularisation:
    """The prior on the map and the errors of the data, which together decide the smoothing."""

    smoothing_km: float
    signal: float
    """The scale of the prior's covariance, which divides the penalty."""
    variance: Array
    """The variance of each path's relative slowness, (paths,)."""
    precision: sparse.csr_array
    """The penalty over the signal, (cells, cells)."""
    cost: float
    """-2 log(evidence), but for a constant."""


@dataclass(frozen=True)
class _Prior:
    """The prior of one smoothing length, at a signal of 1."""

    smoothing_km: float
    penalty: sparse.csr_array
    covariances: list[Array]
    """G Q^-1 G' within each group of paths."""
    cell_variance: float
    """The prior variance of the cell that most paths cross."""


class _Trial(NamedTuple):
    """The signal and the noise that best suit one prior and one shape of the errors."""

    prior: _Prior
    shape: Array
    signal: float
    noise: float
    cost: float


class _Modes(NamedTuple):
    """The data over sqrt(shape), along the eigenvectors of their prior covariance.

    There they are independent, and each has the variance signal * eigenvalue + noise.
    """

    eigenvalues: Array
    powers: Array
    """The squares of the data."""
    log_determinant: float
    """That of diag(shape), which dividing by the shape has taken out of the covariance."""


class Evidence:
    """Holds the costly part of the choice, which does not depend on which paths are outliers."""

    def __init__(self, paths: Paths, kernels: Sensitivity, lengths_km: Sequence[float]) -> None:
        """Prepare a prior for each of the smoothing lengths."""
        self._groups = neighbouring_groups(paths)
        self._errors = error_shapes(paths)
        crossings = kernels.crossings(np.ones(len(paths), bool))
        group_kernels = [kernels.samples[group] @ kernels.blur for group in self._groups]
        busiest_cell = int(np.argmax(crossings))
        self._priors = []
        for length_km in lengths_km:
            matrix = penalty(kernels.grid, crossings, length_km, paths.aperture_km)
            self._priors.append(_prior(length_km, matrix, group_kernels, busiest_cell))

    def best(self, data: Array, used: Array) -> Regularisation:
        """The regularisation of greatest evidence, given the paths that are `used`.

        The smoothing length is chosen first, and then the shape of the errors.
        """
        middle_shape, *other_shapes = self._errors.shapes
        by_length = [self._fit(prior, middle_shape, data, used) for prior in self._priors]
        leader = min(by_length, key=attrgetter("cost"))
        by_shape = [self._fit(leader.prior, shape, data, used) for shape in other_shapes]
        best = min([leader, *by_shape], key=attrgetter("cost"))
        return Regularisation(
            smoothing_km=best.prior.smoothing_km,
            signal=best.signal,
            variance=best.noise * best.shape,
            precision=best.prior.penalty / best.signal,
            cost=best.cost,
        )

    def _fit(self, prior: _Prior, shape: Array, data: Array, used: Array) -> _Trial:
        """Search the ratio of signal to noise for the least cost.

        With gain = 1 + ratio * eigenvalue for each of the n modes, the cost is
        sum(power / gain) / noise + n log(noise) + sum(log(gain)) + log(det(shape)),
        which for a given ratio is least at noise = sum(power / gain) / n.
        """
        modes = self._modes(prior, shape, data, used)
        count = len(modes.eigenvalues)
        ratio = SIGNAL_TO_NOISE / prior.cell_variance
        gain = 1 + ratio[:, None] * modes.eigenvalues
        misfit = np.sum(modes.powers / gain, axis=1)

        min_anomaly = max(MIN_ANOMALY, MIN_ANOMALY_OF_SCATTER * float(robust_sigma(data)))
        min_signal = min_anomaly**2 / prior.cell_variance
        min_noise = np.maximum(self._errors.min_scale, min_signal / ratio)
        noise = np.maximum(misfit / max(count, 1), min_noise)

        cost = misfit / noise + count * np.log(noise) + np.log(gain).sum(axis=1)
        cost += modes.log_determinant
        best = np.argmin(cost)
        signal = ratio[best] * noise[best]
        return _Trial(prior, shape, float(signal), float(noise[best]), float(cost[best]))

    def _modes(self, prior: _Prior, shape: Array, data: Array, used: Array) -> _Modes:
        """The modes of all groups, which are taken to be independent of each other."""
        eigenvalues = []
        powers = []
        log_determinant = 0.0
        for group, covariance in zip(self._groups, prior.covariances, strict=True):
            kept = used[group]
            scale = shape[group][kept] ** -0.5
            scaled_covariance = covariance[kept][:, kept] * np.outer(scale, scale)
            scaled_data = scale * data[group][kept]
            values, vectors = np.linalg.eigh(scaled_covariance)
            # Rounding leaves some eigenvalues just below zero.
            eigenvalues.append(np.maximum(values, 0))
            powers.append((vectors.T @ scaled_data) ** 2)
            log_determinant -= 2 * np.log(scale).sum()
        return _Modes(np.concatenate(eigenvalues), np.concatenate(powers), log_determinant)


def _prior(
    smoothing_km: float,
    matrix: sparse.csr_array,
    group_kernels: Sequence[sparse.csr_array],
    busiest_cell: int,
) -> _Prior:
    """The prior whose penalty is `matrix`. `group_kernels` are each group's rows of G."""
    apply_inverse = factorised(matrix)
    covariances = [rows @ apply_inverse(rows.toarray().T) for rows in group_kernels]
    spike = np.zeros(matrix.shape[0])
    spike[busiest_cell] = 1
    cell_variance = float(apply_inverse(spike)[busiest_cell])
    return _Prior(smoothing_km, matrix, covariances, cell_variance)


def neighbouring_groups(paths: Paths) -> list[Array]:
    """The indices of a few groups of paths, spread over the network.

    A group's paths lie near each other, so that their differences show the noise.
    """
    middles = paths.ends.sum(axis=0)
    groups = list(_halved(np.arange(len(paths)), middles))
    stride = math.ceil(len(groups) / MAX_GROUPS)
    return groups[stride // 2 :: stride]


def _halved(rows: Array, middles: Array) -> Iterator[Array]:
    """Split the paths across the axis of their widest spread, until each part is small enough."""
    if len(rows) <= MAX_GROUP_PATHS:
        yield rows
        return
    widest_axis = np.argmax(middles[rows].std(axis=0))
    order = np.argsort(middles[rows, widest_axis], kind="stable")
    for half in np.array_split(rows[order], 2):
        yield from _halved(half, middles)
