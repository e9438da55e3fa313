"""The shear-velocity model."""

from pydantic import Field, NonNegativeFloat

from noisemon.settings.section import Section

# From thin oceanic crust to beyond the thickest, under Tibet.
_SHALLOWEST_MOHO_KM = 5
_DEEPEST_MOHO_KM = 90

# Vp/Vs is near 1.5 in quartz, near 1.75 in most rock, and several times that in wet sediment.
_LEAST_VP_VS = 1.5
_MOST_ROCK_VP_VS = 3
_MOST_SEDIMENT_VP_VS = 10

_LEAST_PERIODS = 3
"""Fewer points give a curve no shape beyond a slope."""

_MOST_ERROR_FLOOR = 0.2
"""With errors of a fifth, almost any crust would fit."""

_LEAST_STEPS = 400
"""A lower limit would save time, but stop the chains before they have left their start."""


class ShearSettings(Section):
    """[shear]: what the inversion for shear velocity assumes, and how long it may take."""

    enabled: bool = True
    """Invert the maps for shear velocity under each resolved node."""
    joint: bool = False
    """Fit all of a node's curves at once. Otherwise the first that has enough periods is used, of
    Rayleigh phase, Rayleigh group, Love phase and Love group."""
    min_periods: int = Field(4, ge=_LEAST_PERIODS)
    """The fewest periods at which a node must be resolved."""
    moho_km: float | None = Field(None, ge=_SHALLOWEST_MOHO_KM, le=_DEEPEST_MOHO_KM)
    """A reference depth, which the Moho may leave by 5 km. By default it lies from 18 to 60 km."""
    monotonic: bool | None = None
    """Whether velocity must rise through the crust. By default it must, unless a node's curves
    clearly ask for a low-velocity zone."""
    sediment_vp_vs: float = Field(2.0, ge=_LEAST_VP_VS, le=_MOST_SEDIMENT_VP_VS)
    """Vp/Vs where Vs is under 2 km/s."""
    rock_vp_vs: float = Field(1.75, ge=_LEAST_VP_VS, le=_MOST_ROCK_VP_VS)
    """Vp/Vs where Vs is over 3 km/s."""
    least_error: float = Field(0.003, gt=0, le=_MOST_ERROR_FLOOR)
    """No velocity of a map is trusted to better than this fraction."""
    min_change: NonNegativeFloat = 0.5
    """A node is redone once its curves have moved by this many sigmas, rms."""
    max_steps: int = Field(12_000, ge=_LEAST_STEPS)
    """The steps after which each of a node's four chains stops, if they have not converged."""
    linearised_budget_s: NonNegativeFloat = 20
    """The time that a backfill, or a refresh of all jobs, gives to the linearised model."""
    sampler_budget_s: NonNegativeFloat = 1
    """The time that they give to the sampler. The daemons and `noisemon refresh shear` go on
    until every node is done."""
