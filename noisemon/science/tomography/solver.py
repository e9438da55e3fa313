"""The penalty on a map, and the sparse solution of the penalised least-squares problem."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

from noisemon.science.arrays import Array
from noisemon.science.tomography.grid import Grid
from noisemon.science.tomography.kernels import Sensitivity


def penalty(grid: Grid, crossings: Array, smoothing_km: float, reach_km: float) -> sparse.csr_array:
    """Q, such that m Q m integrates (m / reach)^2 + |grad m|^2 + (smoothing * laplacian m)^2.

    Read as the precision of a random field, it gives anomalies of every size between the two
    lengths a like amplitude. The damping is up to four times stronger where paths are few
    (Lin et al. 2007, 5). Q does not depend on the cell size, but for the discretisation.
    """
    stiffness = grid.stiffness()
    damping = grid.area_km2 / reach_km**2 * (1 + 3 * np.exp(-crossings))
    curvature = stiffness @ sparse.diags_array(1 / grid.area_km2) @ stiffness
    return sparse.csr_array(sparse.diags_array(damping) + stiffness + smoothing_km**2 * curvature)


def factorised(matrix: sparse.csr_array) -> Callable[[Array], Array]:
    """Multiplication by the inverse of a sparse, symmetric, positive definite matrix."""
    options = {"SymmetricMode": True}
    factors = linalg.splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    return factors.solve  # type: ignore[no-any-return]


def solve(
    kernels: Sensitivity,
    weights: Array,
    precision: sparse.csr_array,
    data: Array,
    start: Array | None = None,
    tolerance: float = 1e-5,
) -> Array:
    """The m that minimises sum(weights * (data - G m)^2) + m Q m (Xie 2017, eq. 5.3).

    Conjugate gradients, preconditioned by Q plus an estimate of the diagonal of the data's term.
    """
    samples = kernels.samples
    squared = sparse.csr_array((samples.data**2, samples.indices, samples.indptr), samples.shape)
    rough = factorised(precision + sparse.diags_array(kernels.blur.T @ (squared.T @ weights) / 2))

    def normal(model: Array) -> Array:
        return np.asarray(kernels.adjoint(weights * kernels.forward(model)) + precision @ model)

    matrix, inverse = (
        linalg.LinearOperator(precision.shape, f, dtype=float) for f in (normal, rough)
    )
    target = kernels.adjoint(weights * data)
    model, _ = linalg.cg(matrix, target, start, rtol=tolerance, maxiter=1000, M=inverse)
    return np.asarray(model)
