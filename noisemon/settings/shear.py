"""The shear-velocity model."""

from pydantic import Field, NonNegativeFloat

from noisemon.settings.section import Section


class ShearSettings(Section):
    enabled: bool = True
    """Invert the maps for shear velocity under each resolved node."""
    joint: bool = False
    """Fit all of a node's curves at once. Otherwise the first that has enough periods is used, of
    Rayleigh phase, Rayleigh group, Love phase and Love group."""
    min_periods: int = Field(4, ge=3)
    """The fewest periods at which a node must be resolved."""
    moho_km: float | None = Field(None, ge=5, le=90)
    """A reference depth, which the Moho may leave by 5 km. By default it lies from 18 to 60 km."""
    monotonic: bool | None = None
    """Whether velocity must rise through the crust. By default it must, unless a node's curves
    clearly ask for a low-velocity zone."""
    sediment_vp_vs: float = Field(2.0, ge=1.5, le=10)
    """Vp/Vs where Vs is under 2 km/s."""
    rock_vp_vs: float = Field(1.75, ge=1.5, le=3)
    """Vp/Vs where Vs is over 3 km/s."""
    least_error: float = Field(0.003, gt=0, le=0.2)
    """No velocity of a map is trusted to better than this fraction."""
    min_change: NonNegativeFloat = 0.5
    """A node is redone once its curves have moved by this many sigmas, rms."""
    max_steps: int = Field(12_000, ge=400)
    """The steps after which each of a node's four chains stops, if they have not converged."""
    linearised_budget_s: NonNegativeFloat = 20
    """The time that a backfill, or a refresh of all jobs, gives to the linearised model."""
    sampler_budget_s: NonNegativeFloat = 1
    """The time that they give to the sampler. The daemons and `noisemon refresh shear` go on
    until every node is done."""
