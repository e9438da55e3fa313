"""Ask an FDSN event service for the events of a span of time."""

import time
from collections.abc import Mapping
from urllib.parse import parse_qsl, urlsplit

from noisemon.errors import InputError, NoisemonError
from noisemon.formats.quakeml import MAX_QUAKEML_BYTES, Entry, split_quakeml
from noisemon.times import to_datetime

_MOST_PAGES = 500
_PAGE_LIMIT_S = 120
_PLACE = {"lat", "latitude", "minlat", "minlatitude", "maxlat", "maxlatitude"}
_PLACE |= {"lon", "longitude", "minlon", "minlongitude", "maxlon", "maxlongitude"}


class ServiceError(NoisemonError):
    """The service is down, or its answer is unusable."""


def service_name(url: str) -> str:
    """Without the path, the query and any password."""
    return f"the event service at {urlsplit(url).hostname}"


def fetch_events(
    url: str,
    start_ns: int,
    end_ns: int,
    circle_deg: tuple[float, float, float] | None = None,
    page_size: int = 200,
) -> list[Entry]:
    """Every page, or else ServiceError. A region in the URL replaces the circle of latitude,
    longitude and radius."""
    parts = urlsplit(url)
    path = parts.path.rstrip("/")
    if not path.endswith("/query"):
        path += "/query" if "/fdsnws/" in path else "/fdsnws/event/1/query"
    query = dict(parse_qsl(parts.query))
    if circle_deg and not _PLACE & query.keys():
        query |= zip(
            ("latitude", "longitude", "maxradius"), map("{:.3f}".format, circle_deg), strict=True
        )
    for key, time_ns in (("starttime", start_ns), ("endtime", end_ns)):
        query[key] = to_datetime(time_ns).strftime("%Y-%m-%dT%H:%M:%S")
    query |= {"format": "xml", "nodata": "204", "orderby": "time-asc", "limit": str(page_size)}
    address, found, offset = parts._replace(path=path, query="").geturl(), dict[str, Entry](), 1
    for _ in range(_MOST_PAGES):
        page = _page(address, query | ({"offset": str(offset)} if offset > 1 else {}))
        before, offset = len(found), offset + len(page)
        found |= {entry.event_id: entry for entry in page}
        if len(page) != page_size:
            return list(found.values())
        if len(found) == before:
            raise ServiceError(f"{service_name(url)} ignores offset; raise events.page_size")
    raise ServiceError(f"{service_name(url)} has over {_MOST_PAGES} pages; ask it for less")


def _page(address: str, query: Mapping[str, str]) -> list[Entry]:
    import requests

    name, content, began = service_name(address), bytearray(), time.monotonic()
    try:
        with requests.get(address, params=query, timeout=(5, 15), stream=True) as reply:
            if reply.status_code not in (200, 204):
                raise ServiceError(f"{name} answered {reply.status_code} {reply.reason}")
            for chunk in reply.iter_content(2**16):
                content += chunk
                if len(content) > MAX_QUAKEML_BYTES or time.monotonic() - began > _PAGE_LIMIT_S:
                    raise ServiceError(f"{name} sends too much at once; lower events.page_size")
        return split_quakeml(bytes(content), name) if content.strip() else []
    except requests.RequestException as error:
        raise ServiceError(f"{name} cannot be reached ({type(error).__name__})") from None
    except InputError as error:
        raise ServiceError(str(error)) from None
