"""Velocity maps."""

from pydantic import Field, PositiveFloat, PositiveInt

from noisemon.settings.section import Section

_LARGEST_CELL_DEG = 30
"""One such cell already covers a continent."""

_LEAST_PATHS = 3
"""It takes three paths to enclose an area."""


class TomographySettings(Section):
    """[tomography]: how the pairs' velocities are inverted for maps, and which cells are shown."""

    enabled: bool = True
    """Make a map for each wave, kind of velocity and period that has enough accepted paths."""
    cell_deg: float | None = Field(None, gt=0, le=_LARGEST_CELL_DEG)
    """The size of the cells. By default, one that gives up to three cells for each path."""
    smoothing_km: PositiveFloat | None = None
    """The length below which anomalies are smoothed away. By default, the data choose it."""
    smoothing_weight: PositiveFloat | None = None
    """1 fits the data as closely as their errors allow, and 100 gives a far smoother map. By
    default it is 1, or more where outliers show that the errors are not Gaussian."""
    outlier_sigmas: float = Field(4.0, ge=2)
    """A path is left out if it misses the map by this many robust standard deviations."""
    finite_frequency_s: float = Field(50.0, ge=0)
    """Beyond this period, phase velocities use finite-frequency kernels in place of fat rays,
    unless the paths are too short for them or clearly follow rays."""
    min_paths: int = Field(10, ge=_LEAST_PATHS)
    """The fewest paths that make a map."""
    min_cell_paths: int = Field(1, ge=0)
    """A cell that fewer paths cross is masked."""
    max_resolution_km: PositiveFloat | None = None
    """A cell whose resolution is coarser is masked. By default, the distance across the network."""
    checker_km: PositiveFloat | None = None
    """The side of the checkerboard's squares. By default, 3 times the median resolution."""
    keep_months: PositiveInt = 24
    """For how long one version a month of each map is kept, with its inputs."""
    budget_s: PositiveFloat = 90
    """A backfill starts no further map after this long. The daemon, and `refresh maps`, finish."""
