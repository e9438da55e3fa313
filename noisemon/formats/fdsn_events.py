"""Ask an FDSN event service for the events of a span of time."""

import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from noisemon.errors import InputError, NoisemonError
from noisemon.formats.quakeml import MAX_QUAKEML_BYTES, Entry, split_quakeml
from noisemon.times import to_datetime

_DEFAULT_PAGE_SIZE = 200
"""Events in one reply. Larger pages need fewer requests, but are slower to come."""

_MAX_PAGES = 500
"""Ends the questioning of a service that never sends a last page."""

_CONNECT_TIMEOUT_S = 5
_READ_TIMEOUT_S = 15
"""Short, because a poll that fails loses nothing: the next one asks again."""

_MAX_PAGE_S = 120
"""A reply that trickles in never trips the read time-out, so its whole time is bounded too."""

_CHUNK_BYTES = 2**16
"""A reply's size and duration are checked each time this much has come."""

_REGION_PARAMETERS = {
    *("lat", "latitude", "minlat", "minlatitude", "maxlat", "maxlatitude"),
    *("lon", "longitude", "minlon", "minlongitude", "maxlon", "maxlongitude"),
}
"""The parameters by which fdsnws-event takes a circle's centre or a rectangle."""

_TIME_FORMAT = "%Y-%m-%dT%H:%M:%S"


class ServiceError(NoisemonError):
    """The service is down, or its answer is unusable."""


class Circle(NamedTuple):
    """The region in which events are asked for."""

    lat: float
    lon: float
    radius_deg: float


def service_name(url: str) -> str:
    """What messages call the service: without the path, the query and any password."""
    return f"the event service at {urlsplit(url).hostname}"


def fetch_events(
    url: str,
    start_ns: int,
    end_ns: int,
    circle: Circle | None = None,
    page_size: int = _DEFAULT_PAGE_SIZE,
) -> list[Entry]:
    """The events of every page, each once, or else ServiceError.

    A region in the URL replaces the `circle`.
    """
    address = _query_address(url)
    query = _query(url, start_ns, end_ns, circle, page_size)
    found: dict[str, Entry] = {}
    offset = 1  # FDSN services count events from 1.
    for _ in range(_MAX_PAGES):
        if offset > 1:
            query["offset"] = str(offset)
        page = _fetch_page(address, query)
        count_before = len(found)
        found |= {entry.event_id: entry for entry in page}
        if len(page) != page_size:
            return list(found.values())
        if len(found) == count_before:
            raise ServiceError(f"{service_name(url)} ignores offset; raise events.page_size")
        offset += len(page)
    raise ServiceError(f"{service_name(url)} has over {_MAX_PAGES} pages; ask it for less")


def _query_address(url: str) -> str:
    """The URL of the service's query method. The user may have given no more than the host."""
    parts = urlsplit(url)
    path = parts.path.rstrip("/")
    if not path.endswith("/query"):
        path += "/query" if "/fdsnws/" in path else "/fdsnws/event/1/query"
    return parts._replace(path=path, query="").geturl()


def _query(
    url: str,
    start_ns: int,
    end_ns: int,
    circle: Circle | None,
    page_size: int,
) -> dict[str, str]:
    """The parameters for the first page: the URL's own, with ours laid over them."""
    query = dict(parse_qsl(urlsplit(url).query))
    if circle and _REGION_PARAMETERS.isdisjoint(query):
        lat, lon, radius_deg = circle
        query["latitude"] = f"{lat:.3f}"
        query["longitude"] = f"{lon:.3f}"
        query["maxradius"] = f"{radius_deg:.3f}"
    return query | {
        "starttime": to_datetime(start_ns).strftime(_TIME_FORMAT),
        "endtime": to_datetime(end_ns).strftime(_TIME_FORMAT),
        "format": "xml",
        "nodata": str(HTTPStatus.NO_CONTENT.value),
        "orderby": "time-asc",
        "limit": str(page_size),
    }


def _fetch_page(address: str, query: Mapping[str, str]) -> list[Entry]:
    content = _download(address, query)
    if not content.strip():
        return []
    try:
        return split_quakeml(content, service_name(address))
    except InputError as error:
        raise ServiceError(str(error)) from None


def _download(address: str, query: Mapping[str, str]) -> bytes:
    import requests

    name = service_name(address)
    timeouts_s = (_CONNECT_TIMEOUT_S, _READ_TIMEOUT_S)
    began_s = time.monotonic()
    content = bytearray()
    try:
        with requests.get(address, params=query, timeout=timeouts_s, stream=True) as reply:
            if reply.status_code not in (HTTPStatus.OK, HTTPStatus.NO_CONTENT):
                raise ServiceError(f"{name} answered {reply.status_code} {reply.reason}")
            for chunk in reply.iter_content(_CHUNK_BYTES):
                content += chunk
                if len(content) > MAX_QUAKEML_BYTES or time.monotonic() - began_s > _MAX_PAGE_S:
                    raise ServiceError(f"{name} sends too much at once; lower events.page_size")
    except requests.RequestException as error:
        # The error's own text would quote the URL, which may hold a token.
        raise ServiceError(f"{name} cannot be reached ({type(error).__name__})") from None
    return bytes(content)
