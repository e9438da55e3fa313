"""The matrix G, which says how the mean slowness of a path depends on the slowness of each cell."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np
from scipy import sparse

from noisemon.science.arrays import Array
from noisemon.science.tomography.grid import Grid

SPARSE_PRODUCT_COST = 200
"""What a multiplication in a sparse product is taken to cost, in those of a dense one.

It decides only which of two equal ways gives G' W G sooner.
"""
DENSE_PATHS_AT_ONCE = 2000
"""Keeps a dense block of G to 128 MB on the largest grid that is appraised."""


class KernelKind(StrEnum):
    """The theory by which a path feels the ground beside it."""

    FAT_RAY = "fat-ray"
    FINITE_FREQUENCY = "finite-frequency"


@dataclass(frozen=True)
class Sensitivity:
    """The matrix G = samples @ blur, (paths, cells), whose rows sum to 1.

    Apart, the two factors hold several times fewer entries than their product.
    """

    kind: KernelKind
    grid: Grid
    rays: sparse.csr_array
    """The share of each bare great circle in each cell, (paths, cells)."""
    samples: sparse.csr_array
    """The weight of each point for each path, (paths, points)."""
    blur: sparse.csr_array
    """The weight of each cell for each point, (points, cells)."""

    def forward(self, model: Array) -> Array:
        """G m: each path's mean of a value per cell."""
        return np.asarray(self.samples @ (self.blur @ model))

    def adjoint(self, data: Array) -> Array:
        """G' d: a value per path, spread over the cells that the path feels."""
        return np.asarray(self._blur_transposed @ (self._samples_transposed @ data))

    def crossings(self, used: Array) -> Array:
        """How many of the used paths cross each cell, (cells,). `used` is a mask, (paths,)."""
        return np.bincount(self.rays[used].indices, minlength=len(self.grid))

    def normal_matrix(self, weights: Array) -> Array:
        """G' diag(weights) G, dense, (cells, cells)."""
        weighted = sparse.diags_array(np.sqrt(weights)) @ self.samples
        points_per_path = np.diff(weighted.indptr).astype(float)
        sparse_cost = SPARSE_PRODUCT_COST * np.sum(points_per_path**2)
        dense_cost = len(weights) * len(self.grid) ** 2
        if sparse_cost < dense_cost:
            points_by_cells = ((weighted.T @ weighted) @ self.blur).toarray()
            return np.asarray(self._blur_transposed @ points_by_cells)
        return self._normal_from_dense_blocks(weighted)

    def _normal_from_dense_blocks(self, weighted: sparse.csr_array) -> Array:
        normal = np.zeros((len(self.grid), len(self.grid)))
        for start in range(0, weighted.shape[0], DENSE_PATHS_AT_ONCE):
            block = weighted[start : start + DENSE_PATHS_AT_ONCE]
            cells_by_paths = self._blur_transposed @ block.T.toarray()
            normal += cells_by_paths @ cells_by_paths.T
        return normal

    # The solver applies the transposes at every iteration, so they are built once.

    @cached_property
    def _samples_transposed(self) -> sparse.csc_array:
        return self.samples.T

    @cached_property
    def _blur_transposed(self) -> sparse.csc_array:
        return self.blur.T
