"""Ask an FDSN station service for StationXML."""

from http import HTTPStatus
from urllib.parse import parse_qsl, urlsplit

from noisemon.errors import InputError
from noisemon.text import MAX_FILE_BYTES

_CONNECT_TIMEOUT_S = 10
"""A service that is up accepts a connection well within this."""

_READ_TIMEOUT_S = 300
"""Long, because a service may gather a whole network's responses before it sends a byte."""

_MEGABYTE = 2**20


def is_url(source: str) -> bool:
    """Whether a source of metadata is a service, rather than a file or folder."""
    return source.startswith(("http://", "https://"))


def download_stationxml(url: str) -> bytes:
    """The stations that the URL's query selects, with their responses, or else InputError."""
    import requests

    parts = urlsplit(url)
    address = parts._replace(path=_query_path(parts.path), query="").geturl()
    query = dict(parse_qsl(parts.query)) | {"level": "response", "format": "xml"}
    timeouts_s = (_CONNECT_TIMEOUT_S, _READ_TIMEOUT_S)
    # Messages give the host alone, since the rest of a URL may hold a password or a token.
    name = f"the station service at {parts.hostname}"
    content = bytearray()
    try:
        with requests.get(address, params=query, timeout=timeouts_s, stream=True) as reply:
            if reply.status_code != HTTPStatus.OK:
                raise InputError(f"{name} answered {reply.status_code} {reply.reason}")
            for chunk in reply.iter_content(_MEGABYTE):
                content += chunk
                if len(content) > MAX_FILE_BYTES:
                    raise InputError(f"{name} sent more than {MAX_FILE_BYTES // _MEGABYTE} MB")
    except requests.RequestException as error:
        raise InputError(f"{name} cannot be reached ({type(error).__name__})") from None
    return bytes(content)


def _query_path(path: str) -> str:
    """The path of the service's query method. The user may have given no more than the host."""
    if "/fdsnws/" not in path:
        path = path.rstrip("/") + "/fdsnws/station/1"
    if not path.endswith("query"):
        path = path.rstrip("/") + "/query"
    return path
