"""Dispersion measurement."""

from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from noisemon.settings.section import Lower, Range, Section, Upper

_HALF_CYCLE_RAD = 3.1416
"""Pi, rounded up so that a user who writes it to four decimals stays within the limit."""


class DispersionSettings(Section):
    """[dispersion]: what is measured on each pair's stack, and which results are accepted."""

    enabled: bool = True
    """Measure dispersion curves on the total stacks."""
    periods_s: list[PositiveFloat] | None = Field(None, min_length=1)
    """The periods to report. By default, 16 round periods a decade across each profile's band."""
    components: list[Annotated[Literal["ZZ", "RR", "TT"], Upper]] = Field(
        default=["ZZ", "RR", "TT"], min_length=1
    )
    """TT gives Love waves and ZZ Rayleigh waves. RR stands in where ZZ is rejected."""
    velocity_km_s: Range | None = None
    """The slowest and fastest group velocity to search. By default, from 0.6 times the
    profile's slowest to 1.1 times its fastest."""
    rayleigh_reference: str | None = None
    """A CSV file of period_s and velocity_km_s: the phase velocity that fixes the cycle. The
    network's own data refine it. Without either, an earth model stands in."""
    love_reference: str | None = None
    """The same for Love waves."""
    stack: Annotated[Literal["linear", "pws", "tf-pws", "robust"], Lower] = "linear"
    """The stack that is measured: "linear", "pws" (phase-weighted), "tf-pws" (the same in time
    and frequency) or "robust". The last three are slower and can bias velocities."""
    min_snr: float = Field(5.0, ge=2)
    """The least ratio of a period's envelope peak to the rms of its noise."""
    min_wavelengths: NonNegativeFloat = 2.0
    """The shortest path for FTAN, in wavelengths."""
    min_wavelengths_crossings: NonNegativeFloat = 1.0
    """The shortest path for zero crossings, in wavelengths."""
    max_sigma: PositiveFloat = 0.03
    """The largest uncertainty, as a fraction of the velocity."""
    neighbour_tolerance: PositiveFloat = 0.05
    """A phase velocity within this fraction of its neighbours' is never rejected as unlike them.
    Group velocities may differ twice as much."""
    initial_phase_rad: float = Field(0.0, ge=-_HALF_CYCLE_RAD, le=_HALF_CYCLE_RAD)
    """Lin's initial phase: 0 for noise from all around, pi/4 for sources in line with the pair."""
    min_change: NonNegativeFloat = 0.05
    """A pair is measured again once its stacked time has changed by this fraction, or a
    correction has changed its waveform."""
