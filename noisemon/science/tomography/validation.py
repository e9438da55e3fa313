"""Tests of a map as a whole: a checkerboard, and how well it predicts paths."""

from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.tomography.grid import Grid
from noisemon.science.tomography.problem import Problem, to_relative_slowness, to_velocity

CHECKER_CHANGE = 0.06
"""The checkerboard's fraction of the velocity. Stronger squares stand out more from the noise."""
TEST_TOLERANCE = 1e-3
"""The maps of a test give only a picture or a score, so they are solved roughly."""
FOLDS = 5
"""More folds leave each trial map more of the paths, and each costs a solution."""
MANY_PATHS = 2000
"""Beyond this number, one fold holds 400 paths or more, which is enough for a score."""


def checkerboard(grid: Grid, size_km: float) -> Array:
    """Squares of +6% and -6% that are whole numbers of cells, and about `size_km` on a side."""
    side_cells = size_km / grid.box.cell_km
    mean_lat = np.average(np.abs(grid.lat), weights=grid.area_km2)
    narrowing = np.cos(np.radians(mean_lat))
    rows_per_square = max(round(side_cells), 1)
    columns_per_square = max(round(side_cells / narrowing), 1)
    row, column = np.divmod(grid.cells, grid.box.shape[1])
    square = row // rows_per_square + column // columns_per_square
    return np.where(square % 2 == 0, CHECKER_CHANGE, -CHECKER_CHANGE)


def recovered(planted: Array, problem: Problem) -> Array:
    """The image of a pattern through the same paths, errors and smoothing (Xie 2017, 5.5).

    The pattern and its image are fractions of the velocity, (cells,).
    """
    noise = np.random.default_rng(0).normal(0, np.sqrt(problem.regularisation.variance))
    planted_model = to_relative_slowness(1 + planted, reference=1)
    synthetic = replace(problem, data=problem.kernels.forward(planted_model) + noise)
    model = synthetic.solve(tolerance=TEST_TOLERANCE)
    return to_velocity(model, reference=1) - 1


def explained(observed: Array, predicted: Array) -> float:
    """The share of the variance that the prediction accounts for. NaN if there is none."""
    if np.ptp(observed) == 0:
        return float("nan")
    return float(1 - np.mean((observed - predicted) ** 2) / np.var(observed))


def held_out_explained(problem: Problem) -> float:
    """The share of the velocities' variance that is explained by maps made without them.

    Each fifth of the paths is predicted from the rest. Of many paths, one fifth is enough.
    """
    count = len(problem.data)
    fold_of_path = np.random.default_rng(0).permutation(count) % FOLDS
    folds_to_try = 1 if count > MANY_PATHS else FOLDS
    predicted = np.full(count, np.nan)
    for fold in range(folds_to_try):
        held_out = fold_of_path == fold
        without_fold = replace(problem, used=problem.used & ~held_out)
        model = without_fold.solve(tolerance=TEST_TOLERANCE)
        predicted[held_out] = problem.kernels.forward(model)[held_out]
    tried = np.isfinite(predicted)
    return explained(
        to_velocity(problem.data[tried], reference=1), to_velocity(predicted[tried], reference=1)
    )
