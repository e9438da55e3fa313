"""Read what a relocation needs from one QuakeML event, through ObsPy."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lxml import etree

from noisemon.errors import InputError
from noisemon.formats.coordinates import is_on_the_globe
from noisemon.formats.quakeml.documents import Entry, parse_document
from noisemon.formats.quakeml.identifiers import OWN_ID_PREFIX
from noisemon.science.arrays import Array
from noisemon.science.geodesy import METRES_PER_KM
from noisemon.science.location.mechanism import double_couple, from_spherical
from noisemon.times import EARLIEST, LATEST

_MAX_ID_CHARACTERS = 255
"""QuakeML 1.2's limit on a resource reference."""

_MAX_QUOTED_CHARACTERS = 100
"""How much of an id goes into a message."""

_WITHDRAWN = "not existing"
"""The event type by which a catalogue takes an event back."""

_MAX_MOMENT_N_M = 1e100
"""Far beyond any earthquake, and still small enough to be squared without overflow."""

_TENSOR_DECIMALS = 6
"""For a tensor of unit moment. It is far finer than any mechanism is known."""


@dataclass(frozen=True)
class Hypocentre:
    """All that a relocation takes from the catalogue.

    `tensor` is the (3, 3) moment tensor in axes of north, east and down, with a moment of 1.
    """

    time_ns: int
    lat: float
    lon: float
    depth_km: float | None
    tensor: Sequence[Sequence[float]] | None = None


@dataclass(frozen=True)
class Event:
    """A withdrawn event has no hypocentre. `updated_ns` is the newest creation time in it."""

    entry: Entry
    hypocentre: Hypocentre | None
    magnitude: float | None
    updated_ns: int | None


def read_event(entry: Entry, source: str) -> Event:
    """The event with its preferred origin, magnitude and mechanism.

    Raises InputError, naming the `source`, for an event that lacks an id, a time or a place.
    """
    if not 0 < len(entry.event_id) <= _MAX_ID_CHARACTERS:
        raise InputError(
            f"{source}: an event's publicID is missing, "
            f"or over {_MAX_ID_CHARACTERS} characters long"
        )
    name = f"{source}: event {entry.event_id[:_MAX_QUOTED_CHARACTERS]!r}"
    event = obspy_event(entry.document, name)
    magnitude = preferred(event.magnitudes, event.preferred_magnitude_id)
    return Event(
        entry=entry,
        hypocentre=None if event.event_type == _WITHDRAWN else _hypocentre(event, name),
        magnitude=magnitude.mag if magnitude else None,
        updated_ns=_newest_creation_ns(event),
    )


def obspy_event(document: bytes, name: str) -> Any:
    """The document's one event as ObsPy's, without the origins that noisemon added to it."""
    from obspy.io.quakeml.core import Unpickler

    root = parse_document(document)
    _mend_event_types(root)
    try:
        with warnings.catch_warnings(action="ignore"):
            # Despite its name, this is ObsPy's reader of XML, and nothing is unpickled.
            (event,) = Unpickler().loads(etree.tostring(root))
    except Exception as error:  # noqa: BLE001  ObsPy's reader raises many types
        raise InputError(f"{name} is not readable ({error})") from None
    event.origins = [
        origin for origin in event.origins if not str(origin.resource_id).startswith(OWN_ID_PREFIX)
    ]
    return event


def preferred(items: Sequence[Any], preferred_id: Any) -> Any:
    """The origin, magnitude or mechanism with that id, or else the first, or else None."""
    for item in items:
        if str(item.resource_id).strip() == str(preferred_id).strip():
            return item
    return items[0] if items else None


def _mend_event_types(root: Any) -> None:
    """ObsPy drops an event whose type QuakeML lacks, so such a type is respelt or removed."""
    from obspy.core.event.header import EventType

    for element in root.findall("*/{*}event/{*}type"):
        element.text = (element.text or "").strip().replace("_", " ")
        if EventType(element.text) is None:
            element.getparent().remove(element)


def _newest_creation_ns(event: Any) -> int | None:
    times_ns: list[int] = []
    for part in (event, *event.origins, *event.focal_mechanisms):
        created = part.creation_info.creation_time if part.creation_info else None
        if created and EARLIEST < created.ns < LATEST:
            times_ns.append(created.ns)
    return max(times_ns, default=None)


def _hypocentre(event: Any, name: str) -> Hypocentre:
    origin = preferred(event.origins, event.preferred_origin_id)
    _check_origin(origin, name)
    mechanism = preferred(event.focal_mechanisms, event.preferred_focal_mechanism_id)
    tensor = _tensor_of(mechanism) if mechanism else None
    return Hypocentre(
        time_ns=origin.time.ns,
        lat=float(origin.latitude),
        lon=float(origin.longitude),
        depth_km=None if origin.depth is None else origin.depth / METRES_PER_KM,
        tensor=None if tensor is None else tensor.round(_TENSOR_DECIMALS).tolist(),
    )


def _check_origin(origin: Any, name: str) -> None:
    if origin is None:
        raise InputError(f"{name} has no origin")
    missing = [key for key in ("time", "latitude", "longitude") if origin[key] is None]
    if missing:
        raise InputError(f"{name} has an origin without a readable {' or '.join(missing)}")
    if not is_on_the_globe(origin.latitude, origin.longitude):
        raise InputError(f"{name} lies at {origin.latitude}, {origin.longitude}, off the globe")
    if not EARLIEST < origin.time.ns < LATEST:
        raise InputError(f"{name} has a time out of range, {origin.time}")


def _tensor_of(mechanism: Any) -> Array | None:
    """The moment tensor if it is complete, or else the double couple of a complete nodal plane."""
    if mechanism.moment_tensor and mechanism.moment_tensor.tensor:
        tensor = mechanism.moment_tensor.tensor
        parts = [tensor.m_rr, tensor.m_tt, tensor.m_pp, tensor.m_rt, tensor.m_rp, tensor.m_tp]
        if None not in parts and 0 < max(map(abs, parts)) < _MAX_MOMENT_N_M:
            return from_spherical(*parts)
    planes = mechanism.nodal_planes
    if not planes:
        return None
    for plane in (planes.nodal_plane_1, planes.nodal_plane_2):
        if plane and None not in (plane.strike, plane.dip, plane.rake):
            return double_couple(plane.strike, plane.dip, plane.rake)
    return None
