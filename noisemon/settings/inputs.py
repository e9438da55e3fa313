"""Where metadata and waveforms come from."""

import re
from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat

from noisemon.settings.section import Lower, Section


def split_address(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([0-9a-fA-F:]+)\]|([\w.-]+))(?::(\d+))?", address.strip())
    if not match or not 0 < int(match[3] or 18000) < 65536:
        raise ValueError(f"{address!r} is not an address like HOST:PORT")
    return match[1] or match[2], int(match[3] or 18000)


def _address(address: str) -> str:
    split_address(address)
    return address.strip()


class InventorySettings(Section):
    paths: list[str] = Field(default_factory=list)
    """Files, folders, or fdsnws/station query URLs. Relative paths start at the project."""
    channels: list[str] = Field(default_factory=lambda: ["*"])
    """Patterns of NET.STA.LOC.CHA to use. One that starts with "!" excludes."""
    refresh_s: PositiveFloat = 3600
    """How often a station service is asked again. Files are read again when they change."""
    ignore_dates: bool = False
    """Use each channel's newest epoch for all times, whatever dates it carries."""


class SeedLinkSettings(Section):
    servers: list[Annotated[str, AfterValidator(_address)]] = Field(default_factory=list)
    """HOST:PORT of each server. Each is asked for every station. Port 18500 means TLS."""
    start: datetime | None = None
    """Where a first connection begins; otherwise it begins with new data."""
    protocol: Annotated[Literal["auto", "v3", "v4"], Lower] = "auto"
    """With "auto", version 4 is used where the server offers it."""
    timeout_s: PositiveFloat = 30
    """How long to wait for a connection, a reply, or the rest of a packet."""
    idle_s: PositiveFloat = 600
    """Reconnect after this long without data."""


class ArchiveSettings(Section):
    path: str | None = None
    """An existing SDS tree or folder of waveform files. It is only read."""
    scan_s: PositiveFloat = 300
    """Without a SeedLink server, how often the daemons look there for new data."""
