"""Event feeds and relocation."""

from typing import Annotated, Literal, get_args
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, PositiveInt

from noisemon.settings.section import Lower, Range, Section

Method = Literal["group-time", "egf-array", "double-difference"]
METHODS: tuple[Method, ...] = get_args(Method)

_Layer = tuple[NonNegativeFloat, PositiveFloat, PositiveFloat, PositiveFloat]
"""A row of a model as users write it: thickness_km, vp_km_s, vs_km_s and density_g_cm3."""

# A plain continental crust of 33 km.
_CRUST = [
    (2.0, 5.2, 3.0, 2.5),  # Cover
    (14.0, 6.0, 3.45, 2.7),  # Upper crust
    (17.0, 6.6, 3.8, 2.9),  # Lower crust
    (0.0, 8.0, 4.5, 3.3),  # Mantle, as a half-space
]

_LEAST_VP_OVER_VS = 1.2
"""The bulk modulus turns negative below sqrt(4/3), or 1.15. This also catches swapped columns."""

# The widest limits that are accepted. The work of a poll or a search grows with the first three.
_MOST_LOOKBACK_DAYS = 3650
_MOST_SEARCH_KM = 500
_MOST_ORIGIN_ERROR_S = 600
_FULL_CIRCLE_DEG = 360

_LEAST_STATIONS = 3
"""A location has three unknowns: latitude, longitude and origin time."""

_EVEN_GAP_DEG = _FULL_CIRCLE_DEG // _LEAST_STATIONS
"""The gap between that few stations when they are evenly spread, which is the best they can do."""


def _checked_url(url: str) -> str:
    url = url.strip()
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("give an address that starts with http:// or https://")
    return url


def _checked_model(layers: list[_Layer]) -> list[_Layer]:
    # The last row is the half-space, whose thickness means nothing.
    thicknesses_km = [thickness_km for thickness_km, *_ in layers[:-1]]
    if not thicknesses_km or 0 in thicknesses_km:
        raise ValueError("give at least one layer with a thickness, and then the half-space")
    for _, vp_km_s, vs_km_s, _ in layers:
        if vp_km_s < _LEAST_VP_OVER_VS * vs_km_s:
            raise ValueError(
                "each row is [thickness_km, vp, vs, density], "
                f"and vp must exceed {_LEAST_VP_OVER_VS} vs"
            )
    return layers


class EventSettings(Section):
    """[events]: where earthquakes come from, and how they are relocated with the stacks."""

    service: Annotated[str, AfterValidator(_checked_url)] | None = None
    """An FDSN event service to poll. Parameters in the URL, such as minmagnitude, are sent too."""
    poll_s: PositiveFloat = 60
    """How often the service is asked."""
    lookback_days: float = Field(7, gt=0, le=_MOST_LOOKBACK_DAYS)
    """How far back, in data time, the service is asked for new, revised and withdrawn events."""
    page_size: PositiveInt = 200
    """How many events are asked for at a time."""
    folder: str = "events"
    """QuakeML put in its inbox/ is taken in, and relocations appear in its relocated/."""
    methods: list[Annotated[Method, Lower]] = Field(default=list(METHODS), min_length=1)
    """Any of "group-time", "egf-array" and "double-difference"."""
    profile: str | None = None
    """The profile whose stacks calibrate the paths. By default, the main one."""
    band_s: Range | None = None
    """The shortest and longest period that is measured. By default, the profile's band."""
    max_depth_km: PositiveFloat = 20
    """Deeper events are not relocated."""
    reference_km: PositiveFloat = 40
    """A station this close to an event can be a reference for it."""
    remote_stations: int = Field(24, ge=_LEAST_STATIONS)
    """At most this many remote stations are used, spread in azimuth."""
    min_snr: float = Field(5, gt=1)
    """The SNR that a stack, and an event's record, must have at a period."""
    search_km: float = Field(50, gt=0, le=_MOST_SEARCH_KM)
    """How far the catalogue's epicentre may be wrong."""
    origin_error_s: float = Field(20, ge=0, le=_MOST_ORIGIN_ERROR_S)
    """How far the catalogue's origin time may be wrong."""
    max_gap_deg: float = Field(250, ge=_EVEN_GAP_DEG, le=_FULL_CIRCLE_DEG)
    """The widest azimuthal gap between remote stations that is accepted."""
    model: Annotated[list[_Layer], AfterValidator(_checked_model)] = _CRUST
    """For double differences: rows of [thickness_km, vp_km_s, vs_km_s, density_g_cm3], the last
    a half-space."""
