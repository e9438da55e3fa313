"""Events from QuakeML, and the same events with new origins added."""

import copy
import hashlib
import io
import math
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from lxml import etree

from noisemon.errors import InputError
from noisemon.formats.xml import clean_xml
from noisemon.science.location.mechanism import double_couple, from_spherical
from noisemon.science.location.solution import Location
from noisemon.times import EARLIEST, LATEST, ns

MAX_QUAKEML_BYTES = 64 * 2**20
_OURS = "smi:local/noisemon/"
_BED = "http://quakeml.org/xmlns/bed/1.2"
_ROOT = "http://quakeml.org/xmlns/quakeml/1.2"


@dataclass(frozen=True)
class Entry:
    """One event of a document, not yet read, as a QuakeML document of its own."""

    event_id: str
    document: bytes

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.document).hexdigest()[:24]


@dataclass(frozen=True)
class Hypocentre:
    """All that a relocation takes from the catalogue. `tensor` is north, east and down."""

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


def split_quakeml(content: bytes, source: str) -> list[Entry]:
    """Cheap beside `read_event`, so that what has not changed need not be read again."""
    root = etree.parse(clean_xml(content, source), _parser()).getroot()
    parameters = root.find("{*}eventParameters")
    if etree.QName(root).localname != "quakeml":
        raise InputError(f"{source}: not QuakeML, but <{etree.QName(root).localname[:40]}>")
    events = [] if parameters is None else parameters.findall("{*}event")
    return [Entry(event.get("publicID", "").strip(), _document([event])) for event in events]


def join_quakeml(documents: Iterable[bytes]) -> bytes:
    """One document with all the events of these, which noisemon has made."""
    roots = (etree.fromstring(document, _parser()) for document in documents)
    return _document([event for root in roots for event in root.findall("*/{*}event")])


def _parser() -> Any:
    return etree.XMLParser(
        resolve_entities=False, no_network=True, remove_blank_text=True, remove_comments=True
    )


def _document(events: Sequence[Any]) -> bytes:
    bed = (etree.QName(events[0]).namespace if events else None) or _BED
    root = etree.Element(f"{{{_ROOT}}}quakeml", nsmap={"q": _ROOT, None: bed})
    parameters = etree.SubElement(root, f"{{{bed}}}eventParameters", publicID=f"{_OURS}events")
    parameters.extend(copy.deepcopy(event) for event in events)
    return bytes(etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True))


def read_event(entry: Entry, source: str) -> Event:
    """Raises InputError for an event that lacks an id, a time or a place."""
    name = f"{source}: event {entry.event_id[:100]!r}"
    if not 0 < len(entry.event_id) <= 255:
        raise InputError(f"{source}: an event's publicID is missing, or over 255 characters long")
    event = _obspy_event(entry, name)
    dated = [event, *event.origins, *event.focal_mechanisms]
    times = [each.creation_info.creation_time for each in dated if each.creation_info]
    updated_ns = max((t.ns for t in times if t and EARLIEST < t.ns < LATEST), default=None)
    size = _preferred(event.magnitudes, event.preferred_magnitude_id)
    hypocentre = None if event.event_type == "not existing" else _hypocentre(event, name)
    return Event(entry, hypocentre, size.mag if size else None, updated_ns)


def _obspy_event(entry: Entry, name: str) -> Any:
    """Origins that noisemon added are left out, and so is an event type that QuakeML lacks."""
    from obspy.core.event.header import EventType
    from obspy.io.quakeml.core import Unpickler

    root = etree.fromstring(entry.document, _parser())
    for kind in root.findall("*/{*}event/{*}type"):
        kind.text = (kind.text or "").strip().replace("_", " ")
        if EventType(kind.text) is None:
            kind.getparent().remove(kind)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            (event,) = Unpickler().loads(etree.tostring(root))
    except Exception as error:  # noqa: BLE001  ObsPy's reader raises many types
        raise InputError(f"{name} is not readable ({error})") from None
    own = [each for each in event.origins if not str(each.resource_id).startswith(_OURS)]
    event.origins = own
    return event


def _preferred(items: Sequence[Any], chosen: Any) -> Any:
    named = (item for item in items if str(item.resource_id).strip() == str(chosen).strip())
    return next(named, items[0] if items else None)


def _hypocentre(event: Any, name: str) -> Hypocentre:
    origin = _preferred(event.origins, event.preferred_origin_id)
    if origin is None:
        raise InputError(f"{name} has no origin")
    if missing := [key for key in ("time", "latitude", "longitude") if origin[key] is None]:
        raise InputError(f"{name} has an origin without a readable {' or '.join(missing)}")
    if not (abs(origin.latitude) <= 90 and abs(origin.longitude) <= 360):
        raise InputError(f"{name} lies at {origin.latitude}, {origin.longitude}, off the globe")
    if not EARLIEST < origin.time.ns < LATEST:
        raise InputError(f"{name} has a time out of range, {origin.time}")
    depth_km = None if origin.depth is None else origin.depth / 1000
    mechanism = _preferred(event.focal_mechanisms, event.preferred_focal_mechanism_id)
    place = float(origin.latitude), float(origin.longitude)
    return Hypocentre(origin.time.ns, *place, depth_km, _tensor(mechanism) if mechanism else None)


def _tensor(mechanism: Any) -> list[list[float]] | None:
    if tensor := mechanism.moment_tensor and mechanism.moment_tensor.tensor:
        parts = [tensor[f"m_{axes}"] for axes in ("rr", "tt", "pp", "rt", "rp", "tp")]
        if None not in parts and 0 < max(map(abs, parts)) < 1e100:
            return list(from_spherical(*parts).round(6).tolist())
    planes = mechanism.nodal_planes
    for plane in (planes.nodal_plane_1, planes.nodal_plane_2) if planes else ():
        if plane and None not in (angles := (plane.strike, plane.dip, plane.rake)):
            return list(double_couple(*angles).round(6).tolist())
    return None


def file_stem(event_id: str) -> str:
    """A name that is safe in a path or URI, and differs for different ids."""
    words = re.findall(r"[A-Za-z0-9]+", event_id)
    digest = hashlib.sha256(event_id.encode()).hexdigest()[:10]
    return f"{'-'.join(words[-2:])[-40:] or 'event'}-{digest}"


@dataclass(frozen=True)
class NewOrigin:
    method: str
    location: Location
    references: Sequence[str]


def with_origins(
    entry: Entry, hypocentre: Hypocentre, origins: Sequence[NewOrigin], now_ns: int
) -> bytes:
    """The event with these origins beside its own, of which the preferred one stays so."""
    from obspy.core.event import Catalog

    event = _obspy_event(Entry(entry.event_id, _with_valid_ids(entry.document)), entry.event_id)
    event.preferred_origin_id = _preferred(event.origins, event.preferred_origin_id).resource_id
    event.origins += [_origin(entry, hypocentre, new, now_ns) for new in origins]
    written = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        Catalog([event], resource_id=f"{_OURS}{file_stem(entry.event_id)}").write(
            written, "QUAKEML"
        )
    return written.getvalue()


def _with_valid_ids(document: bytes) -> bytes:
    """An id that no prefix can make a QuakeML URI is replaced, wherever it is used."""
    from obspy.core.event import ResourceIdentifier

    def valid(text: str) -> str:
        try:
            return str(ResourceIdentifier(text.strip()).get_quakeml_uri_str())
        except ValueError:
            return f"smi:local/{file_stem(text.strip())}"

    root = etree.fromstring(document, _parser())
    for element in root.iter(etree.Element):
        if element.get("publicID"):
            element.set("publicID", valid(element.get("publicID")))
        if element.text and re.search("(?<!agency)(?<!waveform)ID$", element.tag):
            element.text = valid(element.text)
    return bytes(etree.tostring(root))


def _origin(entry: Entry, hypocentre: Hypocentre, new: NewOrigin, now_ns: int) -> Any:
    from obspy import UTCDateTime
    from obspy.core import event

    location, ellipse = new.location, new.location.ellipse
    note = f"Calibrated by noise correlations of {', '.join(new.references)}; depth not estimated."
    return event.Origin(
        resource_id=f"{_OURS}{file_stem(entry.event_id)}/{new.method}",
        time=UTCDateTime(ns=hypocentre.time_ns + ns(location.time_s)),
        time_errors=event.QuantityError(location.time_sigma_s),
        latitude=location.epicentre.lat,
        longitude=location.epicentre.lon,
        depth=None if hypocentre.depth_km is None else 1000 * hypocentre.depth_km,
        depth_type=None if hypocentre.depth_km is None else "operator assigned",
        method_id=f"{_OURS}method/{new.method}",
        evaluation_mode="automatic",
        quality=event.OriginQuality(
            used_station_count=len(location.stations),
            standard_error=math.sqrt(location.weight @ location.residual_s**2),
            azimuthal_gap=location.gap_deg,
        ),
        origin_uncertainty=event.OriginUncertainty(
            min_horizontal_uncertainty=1000 * ellipse.minor_km,
            max_horizontal_uncertainty=1000 * ellipse.major_km,
            azimuth_max_horizontal_uncertainty=ellipse.azimuth_deg,
            preferred_description="uncertainty ellipse",
            confidence_level=90,
        ),
        comments=[event.Comment(text=note, force_resource_id=False)],
        creation_info=event.CreationInfo(author="noisemon", creation_time=UTCDateTime(ns=now_ns)),
    )
