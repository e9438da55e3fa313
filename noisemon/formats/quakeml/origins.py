"""Write an event with its relocations as new origins beside the catalogue's."""

import io
import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lxml import etree

from noisemon.formats.quakeml.documents import Entry, parse_document
from noisemon.formats.quakeml.events import Hypocentre, obspy_event, preferred
from noisemon.formats.quakeml.identifiers import OWN_ID_PREFIX, file_stem, valid_id
from noisemon.science.geodesy import METRES_PER_KM
from noisemon.science.location.confidence import CONFIDENCE_LEVEL
from noisemon.science.location.solution import Ellipse, Location
from noisemon.times import ns

_PERCENT = 100

_REFERENCE_TAG = re.compile("(?<!agency)(?<!waveform)ID$")
"""Elements such as originID refer to a publicID. agencyID and waveformID only look alike."""


@dataclass(frozen=True)
class NewOrigin:
    """A relocation by one method, and the reference stations whose correlations calibrated it."""

    method: str
    location: Location
    references: Sequence[str]


def with_origins(
    entry: Entry, hypocentre: Hypocentre, origins: Sequence[NewOrigin], now_ns: int
) -> bytes:
    """The event with these origins beside its own, of which the preferred one stays so.

    They replace any that noisemon added before, and have `now_ns` as their creation time.
    """
    from obspy.core.event import Catalog

    event = obspy_event(_with_valid_ids(entry.document), entry.event_id)
    event.preferred_origin_id = preferred(event.origins, event.preferred_origin_id).resource_id
    catalogue_id = OWN_ID_PREFIX + file_stem(entry.event_id)
    event.origins += [_obspy_origin(catalogue_id, hypocentre, new, now_ns) for new in origins]
    written = io.BytesIO()
    with warnings.catch_warnings(action="ignore"):
        Catalog([event], resource_id=catalogue_id).write(written, "QUAKEML")
    return written.getvalue()


def _with_valid_ids(document: bytes) -> bytes:
    """The document with each id made valid, both where it is declared and where it is used."""
    root = parse_document(document)
    for element in root.iter(etree.Element):
        public_id = element.get("publicID")
        if public_id:
            element.set("publicID", valid_id(public_id))
        if element.text and _REFERENCE_TAG.search(element.tag):
            element.text = valid_id(element.text)
    return bytes(etree.tostring(root))


def _obspy_origin(catalogue_id: str, hypocentre: Hypocentre, new: NewOrigin, now_ns: int) -> Any:
    """The depth is the catalogue's, since a relocation does not estimate one."""
    from obspy import UTCDateTime
    from obspy.core.event import Comment, CreationInfo, Origin, QuantityError

    location = new.location
    depth_km = hypocentre.depth_km
    note = f"Calibrated by noise correlations of {', '.join(new.references)}; depth not estimated."
    return Origin(
        resource_id=f"{catalogue_id}/{new.method}",
        time=UTCDateTime(ns=hypocentre.time_ns + ns(location.time_s)),
        time_errors=QuantityError(location.time_sigma_s),
        latitude=location.epicentre.lat,
        longitude=location.epicentre.lon,
        depth=None if depth_km is None else METRES_PER_KM * depth_km,
        depth_type=None if depth_km is None else "operator assigned",
        method_id=f"{OWN_ID_PREFIX}method/{new.method}",
        evaluation_mode="automatic",
        quality=_obspy_quality(location),
        origin_uncertainty=_obspy_uncertainty(location.ellipse),
        comments=[Comment(text=note, force_resource_id=False)],
        creation_info=CreationInfo(author="noisemon", creation_time=UTCDateTime(ns=now_ns)),
    )


def _obspy_quality(location: Location) -> Any:
    from obspy.core.event import OriginQuality

    # The weights are shares of the misfit, so this is the weighted rms residual.
    rms_residual_s = math.sqrt(location.weight @ location.residual_s**2)
    return OriginQuality(
        used_station_count=len(location.stations),
        standard_error=rms_residual_s,
        azimuthal_gap=location.gap_deg,
    )


def _obspy_uncertainty(ellipse: Ellipse) -> Any:
    from obspy.core.event import OriginUncertainty

    return OriginUncertainty(
        min_horizontal_uncertainty=METRES_PER_KM * ellipse.minor_km,
        max_horizontal_uncertainty=METRES_PER_KM * ellipse.major_km,
        azimuth_max_horizontal_uncertainty=ellipse.azimuth_deg,
        preferred_description="uncertainty ellipse",
        confidence_level=round(_PERCENT * CONFIDENCE_LEVEL),
    )
