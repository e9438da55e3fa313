"""Event feeds and relocation."""

from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, PositiveInt

from noisemon.settings.section import Lower, Range, Section

Method = Literal["group-time", "egf-array", "double-difference"]
METHODS: tuple[Method, ...] = ("group-time", "egf-array", "double-difference")
_Layer = tuple[NonNegativeFloat, PositiveFloat, PositiveFloat, PositiveFloat]
_CRUST = [
    (2.0, 5.2, 3.0, 2.5),
    (14.0, 6.0, 3.45, 2.7),
    (17.0, 6.6, 3.8, 2.9),
    (0.0, 8.0, 4.5, 3.3),
]


def _url(url: str) -> str:
    parts = urlsplit(url.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("give an address that starts with http:// or https://")
    return url.strip()


def _layered(layers: list[_Layer]) -> list[_Layer]:
    if len(layers) < 2 or not all(thickness_km for thickness_km, *_ in layers[:-1]):
        raise ValueError("give at least one layer with a thickness, and then the half-space")
    if any(vp < 1.2 * vs for _, vp, vs, _ in layers):
        raise ValueError("each row is [thickness_km, vp, vs, density], and vp must exceed 1.2 vs")
    return layers


class EventSettings(Section):
    service: Annotated[str, AfterValidator(_url)] | None = None
    """An FDSN event service to poll. Parameters in the URL, such as minmagnitude, are sent too."""
    poll_s: PositiveFloat = 60
    """How often the service is asked."""
    lookback_days: float = Field(7, gt=0, le=3650)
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
    remote_stations: int = Field(24, ge=3)
    """At most this many remote stations are used, spread in azimuth."""
    min_snr: float = Field(5, gt=1)
    """The SNR that a stack, and an event's record, must have at a period."""
    search_km: float = Field(50, gt=0, le=500)
    """How far the catalogue's epicentre may be wrong."""
    origin_error_s: float = Field(20, ge=0, le=600)
    """How far the catalogue's origin time may be wrong."""
    max_gap_deg: float = Field(250, ge=120, le=360)
    """The widest azimuthal gap between remote stations that is accepted."""
    model: Annotated[list[_Layer], AfterValidator(_layered)] = _CRUST
    """For double differences: rows of [thickness_km, vp_km_s, vs_km_s, density_g_cm3], the last
    a half-space."""
