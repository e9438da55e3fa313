"""Where metadata and waveforms come from."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat

from noisemon.settings.section import HIGHEST_PORT, Lower, Section
from noisemon.times import HOUR_S, MINUTE_S

_SEEDLINK_PORT = 18_000
"""The port on which SeedLink servers listen by convention."""

_ADDRESS = re.compile(
    r"""
    (?: \[ (?P<ipv6> [0-9a-fA-F:]+ ) \]   # Brackets set its colons apart from the port's.
      | (?P<name> [\w.-]+ )
    )
    (?: : (?P<port> \d+ ) )?
    """,
    re.VERBOSE,
)


def split_address(address: str) -> tuple[str, int]:
    """The host and port of a SeedLink server, from HOST, HOST:PORT or [IPV6]:PORT."""
    match = _ADDRESS.fullmatch(address.strip())
    if match:
        host = match["ipv6"] or match["name"]
        port = int(match["port"] or _SEEDLINK_PORT)
        if 0 < port <= HIGHEST_PORT:
            return host, port
    raise ValueError(f"{address!r} is not an address like HOST:PORT")


def _checked_address(address: str) -> str:
    split_address(address)
    return address.strip()


class InventorySettings(Section):
    """[inventory]: the station metadata, and which of their channels are used."""

    paths: list[str] = Field(default_factory=list)
    """Files, folders, or fdsnws/station query URLs. Relative paths start at the project."""
    channels: list[str] = Field(default_factory=lambda: ["*"])
    """Patterns of NET.STA.LOC.CHA to use. One that starts with "!" excludes."""
    refresh_s: PositiveFloat = HOUR_S
    """How often a station service is asked again. Files are read again when they change."""
    ignore_dates: bool = False
    """Use each channel's newest epoch for all times, whatever dates it carries."""


class SeedLinkSettings(Section):
    """[seedlink]: the servers that send records as they are made."""

    servers: list[Annotated[str, AfterValidator(_checked_address)]] = Field(default_factory=list)
    """HOST:PORT of each server. Each is asked for every station. Port 18500 means TLS."""
    start: datetime | None = None
    """Where a first connection begins; otherwise it begins with new data."""
    protocol: Annotated[Literal["auto", "v3", "v4"], Lower] = "auto"
    """With "auto", version 4 is used where the server offers it."""
    timeout_s: PositiveFloat = 30
    """How long to wait for a connection, a reply, or the rest of a packet."""
    idle_s: PositiveFloat = 10 * MINUTE_S
    """Reconnect after this long without data."""


class ArchiveSettings(Section):
    """[archive]: records that are already on disk."""

    path: str | None = None
    """An existing SDS tree or folder of waveform files. It is only read."""
    scan_s: PositiveFloat = 5 * MINUTE_S
    """Without a SeedLink server, how often the daemons look there for new data."""
