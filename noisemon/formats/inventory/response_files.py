"""RESP and SAC pole-zero files, which give responses and leave the rest to a station table."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

from noisemon.errors import InputError
from noisemon.formats.inventory.contents import ChannelResponse
from noisemon.formats.inventory.documents import dates_of
from noisemon.formats.inventory.pole_zero import looks_like_pole_zero, read_pole_zero
from noisemon.formats.responses import tabulate

_FILE_NAME = re.compile(r"sac_?pz|resp[._]|.*\.(pz|sacpz|resp)$", re.IGNORECASE)

_RESP_LINE = re.compile(r"^B05[02]F03", re.MULTILINE)
"""RESP labels each line by SEED blockette and field. These give the station and the location."""


def is_response_name(name: str) -> bool:
    """Whether a file is named like SAC_PZs_..., RESP.... or ....pz."""
    return _FILE_NAME.match(name) is not None


def read_responses(path: Path, text: str) -> list[ChannelResponse] | None:
    """The responses in a file's text, or None if it is in neither format."""
    if _RESP_LINE.search(text):
        return _read_resp(path, text)
    if looks_like_pole_zero(text):
        return read_pole_zero(path, text)
    return None


def _read_resp(path: Path, text: str) -> list[ChannelResponse]:
    responses = []
    for network in _obspy_networks(path, text):
        for station in network:
            for channel in station:
                location = channel.location_code.strip("?- ")  # RESP writes a blank one as ??.
                name = f"{network.code}.{station.code}.{location}.{channel.code}".upper()
                tabulated = tabulate(channel.response, channel.sample_rate or None)
                start_ns, end_ns = dates_of(channel)
                responses.append(ChannelResponse(name, path.name, tabulated, start_ns, end_ns))
    return responses


def _obspy_networks(path: Path, text: str) -> Any:
    from obspy.io.xseed.core import _read_resp as read_with_obspy

    try:
        with warnings.catch_warnings(action="ignore"):
            return read_with_obspy(io.BytesIO(text.encode()))
    except Exception as error:  # noqa: BLE001  ObsPy's readers raise many types
        raise InputError(f"{path}: not readable as RESP ({error})") from None
