"""Noise sources, body waves and precursors."""

from typing import Annotated, Literal, Self

from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from noisemon.settings.section import Lower, Range, Section

_DEEPEST_SEARCH_KM = 200
"""This is over twice the depth of any Moho, so a larger value is a slip, such as one in metres."""


class SourceSettings(Section):
    """[sources]: where the noise comes from, and what arrives before the surface waves."""

    weigh_pairs: bool = True
    """Count a pair for less in clock and dv/v estimates if it has a strong precursor, or if its
    noise has turned sharply."""
    weather_csv: str | None = None
    """A table of time with wind_speed, wave_height or both, to correlate with source strength."""
    map_cell_km: PositiveFloat | None = None
    """The cell of the source maps. By default it suits each band, with up to 45 cells across."""
    map_margin_km: NonNegativeFloat | None = None
    """How far the source maps reach beyond the stations. By default, the network's radius."""
    coherency_model: Annotated[Literal["near-field", "far-field"] | None, Lower] = None
    """For attenuation: "near-field" if there are sources among the stations, as on a coast, and
    "far-field" if all are distant. By default the better fit decides."""
    precursor_band_s: Range | None = None
    """Where precursors are sought. By default, in the main profile's whole band."""
    array_radius_km: PositiveFloat | None = None
    """Four stations this close to one of them form an array for f-k analysis. By default, 1.5
    wavelengths."""
    body_band_s: Range = (1.0, 5.0)
    """Where SmS is sought, in the profile that covers most of this band."""
    moho_km: Range = (15.0, 70.0)
    """The Moho depths that are searched."""
    crust_vs_km_s: Range = (3.3, 3.9)
    """The mean shear velocities of the crust that are searched. Narrow this if it is known."""
    mantle_vs_km_s: PositiveFloat = 4.5
    """The shear velocity below the Moho, which sets the critical distance."""

    @model_validator(mode="after")
    def _check_moho_search(self) -> Self:
        _, fastest_crust_km_s = self.crust_vs_km_s
        # Only a faster mantle reflects totally, beyond a critical distance.
        if self.mantle_vs_km_s <= fastest_crust_km_s:
            raise ValueError("mantle_vs_km_s must be greater than crust_vs_km_s")
        _, deepest_km = self.moho_km
        if deepest_km > _DEEPEST_SEARCH_KM:
            raise ValueError(f"moho_km must end at {_DEEPEST_SEARCH_KM} km or less")
        return self
