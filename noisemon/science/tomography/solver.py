"""The penalty on a map, and the sparse solution of the penalised least-squares problem."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from noisemon.science.arrays import Array
from noisemon.science.tomography.grid import Grid
from noisemon.science.tomography.sensitivity import Sensitivity

EXTRA_DAMPING = 3
"""What a cell without paths adds to its damping, in units of the usual amount.

More keeps anomalies from leaking into empty cells, and pulls the edge of the map to the reference.
"""
MAP_TOLERANCE = 1e-5
"""The relative residual of the normal equations at which the map itself is taken as solved."""
MAX_ITERATIONS = 1000
"""Bounds the time of a solution that converges slowly. Its last iterate is then used."""


def penalty(
    grid: Grid, crossings: Array, smoothing_km: float, aperture_km: float
) -> sparse.csr_array:
    """Q, such that m Q m integrates (m / reach)^2 + |grad m|^2 + (smoothing * laplacian m)^2.

    The reach is half the network's aperture. Read as the precision of a random field, Q gives
    anomalies of every size between the two lengths a like amplitude. The damping is up to four
    times stronger where the `crossings` by paths are few (Lin et al. 2007, 5). Q does not depend
    on the cell size, but for the discretisation.
    """
    reach_km = aperture_km / 2
    scarcity = 1 + EXTRA_DAMPING * np.exp(-crossings)
    damping = sparse.diags_array(grid.area_km2 / reach_km**2 * scarcity)
    gradient = grid.stiffness()
    # The Laplacian of m is -K m / area, where K is the stiffness.
    curvature = gradient @ sparse.diags_array(1 / grid.area_km2) @ gradient
    return sparse.csr_array(damping + gradient + smoothing_km**2 * curvature)


def factorised(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    """Multiplication by the inverse of a sparse, symmetric, positive definite matrix."""
    # Such a matrix needs no pivoting, so SuperLU can keep an order that makes little fill.
    factors = linalg.splu(
        matrix.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    return factors.solve  # type: ignore[no-any-return]


def solve(
    kernels: Sensitivity,
    weights: Array,
    precision: sparse.csr_array,
    data: Array,
    start: Array | None = None,
    tolerance: float = MAP_TOLERANCE,
) -> Array:
    """The m that minimises sum(weights * (data - G m)^2) + m Q m (Xie 2017, eq. 5.3).

    Conjugate gradients solve (G' W G + Q) m = G' W d, from the model `start` or from zero.
    """

    def apply_normal(model: Array) -> Array:
        return np.asarray(kernels.adjoint(weights * kernels.forward(model)) + precision @ model)

    apply_rough_inverse = _preconditioner(kernels, weights, precision)
    model, _ = linalg.cg(
        linalg.LinearOperator(precision.shape, apply_normal, dtype=float),
        kernels.adjoint(weights * data),
        start,
        rtol=tolerance,
        maxiter=MAX_ITERATIONS,
        M=linalg.LinearOperator(precision.shape, apply_rough_inverse, dtype=float),
    )
    return np.asarray(model)


def _preconditioner(
    kernels: Sensitivity, weights: Array, precision: sparse.csr_array
) -> Callable[[Array], Array]:
    """Multiplication by the inverse of Q plus an estimate of the diagonal of G' W G."""
    samples = kernels.samples
    squared = sparse.csr_array((samples.data**2, samples.indices, samples.indptr), samples.shape)
    weight_of_point = squared.T @ weights
    diagonal = kernels.blur.T @ weight_of_point / 2
    return factorised(precision + sparse.diags_array(diagonal))
