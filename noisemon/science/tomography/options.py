"""The choices that a user may make about a map."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MapOptions:
    """How to make a map. What is None is chosen from the data."""

    cell_deg: float | None = None
    """The side of a cell, in both latitude and longitude."""
    smoothing_km: float | None = None
    """The length below which anomalies are smoothed away."""
    smoothing_weight: float | None = None
    """Multiplies the penalty of greatest evidence."""
    outlier_sigmas: float = 4.0
    """Residuals beyond this many robust standard deviations are outliers."""
    finite_frequency_s: float = 50.0
    """Finite-frequency kernels are tried at longer periods than this."""
    min_paths: int = 10
    """Fewer distinct paths than this give no map."""
    min_cell_paths: int = 1
    """A cell is resolved only if this many paths cross it."""
    max_resolution_km: float | None = None
    """The coarsest resolution of a resolved cell; by default, the distance across the network."""
    checker_km: float | None = None
    """The side of the squares in the checkerboard test."""
