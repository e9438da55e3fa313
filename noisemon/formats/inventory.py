"""Station metadata from StationXML, dataless SEED, tables, and FDSN station services."""

import io
import time
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from noisemon.errors import InputError
from noisemon.formats.response_files import (
    ChannelResponse,
    dates_of,
    is_response_name,
    read_responses,
)
from noisemon.formats.station_table import read_stations, with_responses
from noisemon.science.sensors import (
    ANY_BAND,
    ANY_CHANNEL,
    VALID_NAME,
    Epoch,
    is_seismic,
    station_of,
)
from noisemon.text import MAX_FILE_BYTES, decode, read_bytes
from noisemon.times import EARLIEST, LATEST, SECOND, iso

DATES_HINT = "to use them for data of any date, set inventory.ignore_dates = true"

_SUFFIXES = {".xml", ".csv", ".tsv", ".txt", ".seed", ".dataless", ".dless", ".dlsv"}


@dataclass(frozen=True)
class Problem:
    """`doubtful` is false for a plain statement of what the user chose."""

    station: str
    message: str
    doubtful: bool = True


@dataclass
class Inventory:
    """While it is read, rows of tables and bare responses wait in `listed` and `responses`."""

    epochs: list[Epoch] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    listed: list[Epoch] = field(default_factory=list)
    responses: list[ChannelResponse] = field(default_factory=list)

    def warn(self, channel: str, message: str) -> None:
        self.problems.append(Problem(station_of(channel), f"{channel} {message}"))


def is_url(source: str) -> bool:
    return source.startswith(("http://", "https://"))


def metadata_files(path: Path) -> list[Path]:
    """The file itself, or the files below a folder that are named like metadata."""
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if file.is_file()
        and not file.name.startswith(".")
        and (
            file.suffix.lower() in _SUFFIXES
            or "dataless" in file.name.lower()
            or is_response_name(file.name)
        )
    )


def read_inventory(
    sources: Sequence[str], patterns: Sequence[str] = ("*",), ignore_dates: bool = False
) -> Inventory:
    """The seismic channels of files, folders and URLs that match the patterns."""
    found = Inventory()
    for source in sources:
        if is_url(source):
            _read_document(_download(source), urlsplit(source).hostname or source, found)
            continue
        files = metadata_files(Path(source))
        if not files:
            raise InputError(f"{source}: no StationXML, dataless SEED or CSV file in this folder")
        for file in files:
            _read_file(file, found)
    _join_tables(found, ignore_dates)
    epochs = [epoch for epoch in dict.fromkeys(found.epochs) if selected(epoch.channel, patterns)]
    epochs.sort(key=lambda epoch: (epoch.channel, epoch.start_ns))
    if not epochs:
        raise InputError(f"{', '.join(sources) or 'inventory.paths'}: no seismic channel to use")
    if ignore_dates:
        newest = {epoch.channel: epoch for epoch in epochs}.values()
        epochs = [replace(epoch, start_ns=EARLIEST, end_ns=LATEST) for epoch in newest]
    used = {epoch.channel for epoch in epochs}
    unused = tuple({f"{epoch.channel} " for epoch in found.epochs if epoch.channel not in used})
    problems = [p for p in dict.fromkeys(found.problems) if not p.message.startswith(unused)]
    inventory = Inventory(epochs, problems)
    _check_epochs(inventory)
    return inventory


def selected(channel: str, patterns: Iterable[str]) -> bool:
    """A site without channels is judged by the network and station parts of the patterns."""
    wanted, refused = [], False
    for pattern in patterns:
        parts = pattern.lstrip("!").upper().split(".")
        if channel[-3] == ANY_BAND and len(parts) == 4 and len(parts[3]) == 3:
            parts[3] = ANY_BAND + parts[3][1:] if not pattern.startswith("!") else parts[3]
        if channel.endswith(ANY_CHANNEL) and len(parts) == 4 and not pattern.startswith("!"):
            parts[2:] = "*", "*"
        matches = fnmatchcase(channel.upper(), ".".join(parts))
        if pattern.startswith("!"):
            refused |= matches
        else:
            wanted.append(matches)
    return (any(wanted) or not wanted) and not refused


def _download(url: str) -> bytes:
    import requests

    parts = urlsplit(url)
    path = parts.path if "/fdsnws/" in parts.path else parts.path.rstrip("/") + "/fdsnws/station/1"
    path = path if path.endswith("query") else path.rstrip("/") + "/query"
    query = dict(parse_qsl(parts.query)) | {"level": "response", "format": "xml"}
    name = f"the station service at {parts.hostname}"
    try:
        address = parts._replace(path=path, query="").geturl()
        with requests.get(address, params=query, timeout=(10, 300), stream=True) as reply:
            if reply.status_code != 200:
                raise InputError(f"{name} answered {reply.status_code} {reply.reason}")
            content = bytearray()
            for chunk in reply.iter_content(2**20):
                content += chunk
                if len(content) > MAX_FILE_BYTES:
                    raise InputError(f"{name} sent more than {MAX_FILE_BYTES // 2**20} MB")
    except requests.RequestException as error:
        raise InputError(f"{name} cannot be reached ({type(error).__name__})") from None
    return bytes(content)


def _read_file(path: Path, found: Inventory) -> None:
    from noisemon.formats.xml import looks_like_xml

    content = read_bytes(path)
    if looks_like_xml(content) or content[:7] == b"000001V" or path.suffix.lower() == ".xml":
        _read_document(content, str(path), found)
    elif (responses := read_responses(path, decode(content))) is not None:
        found.responses += responses
    else:
        found.listed += read_stations(path)


def _join_tables(found: Inventory, ignore_dates: bool) -> None:
    epochs = with_responses(found.listed, found.responses)
    found.epochs += epochs
    if bare := {epoch.station for epoch in epochs} - {
        station_of(r.channel) for r in found.responses
    }:
        names = ", ".join(sorted(bare)) if found.responses else "any station in it"
        note = f"the station table gives coordinates only: no response is removed for {names}"
        found.problems.append(Problem("", note, doubtful=False))
    for each in found.responses:
        for message in each.tabulated.warnings:
            found.warn(each.channel, message)
    for each in {r.channel: r for r in sorted(found.responses, key=lambda r: r.end_ns)}.values():
        if each.end_ns < time.time_ns() and not ignore_dates:
            note = (
                f"{each.channel} has metadata that expired on {iso(each.end_ns)} "
                f"in {each.source}; {DATES_HINT}"
            )
            found.problems.append(Problem(station_of(each.channel), note, doubtful=False))


def _read_document(content: bytes, source: str, found: Inventory) -> None:
    from obspy.io.stationxml.core import _read_stationxml

    from noisemon.formats.xml import clean_xml

    seed = content[:7] == b"000001V"
    document = io.BytesIO(content) if seed else clean_xml(content, source)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if seed:
                from obspy.io.xseed.core import _read_seed
            networks = _read_seed(document) if seed else _read_stationxml(document)
    except Exception as error:  # noqa: BLE001  ObsPy's readers raise many types
        kind = "dataless SEED" if seed else "StationXML"
        raise InputError(f"{source}: not readable as {kind} ({error})") from None
    for network in networks:
        for station in network:
            code = f"{network.code.strip()}.{station.code.strip()}".upper()
            for channel in station:
                if is_seismic(channel.code.strip().upper()):
                    _add_channel(code, channel, found)
            if not station.channels:
                name = f"{code}.{ANY_CHANNEL}.{ANY_CHANNEL}"
                site = float(station.latitude), float(station.longitude)
                found.epochs.append(Epoch(name, *site, *dates_of(station)))
                found.warn(name, "lists no channels, so no response is removed")


def _add_channel(station: str, channel: Any, found: Inventory) -> None:
    from noisemon.formats.responses import tabulate

    name = f"{station}.{channel.location_code.strip(' -')}.{channel.code.strip()}".upper()
    if not VALID_NAME.fullmatch(name):
        found.problems.append(Problem("", f"{name!r} is not a valid SEED name, and is skipped"))
        return
    azimuth, dip, rate = (
        None if value is None else float(value)
        for value in (channel.azimuth, channel.dip, channel.sample_rate)
    )
    tabulated = tabulate(channel.response, rate)
    for message in tabulated.warnings:
        found.warn(name, message)
    site = float(channel.latitude), float(channel.longitude)
    found.epochs.append(
        Epoch(name, *site, *dates_of(channel), azimuth, dip, rate or None, tabulated.response)
    )


def _check_epochs(inventory: Inventory) -> None:
    newest = {e.station: e for e in sorted(inventory.epochs, key=lambda e: (e.end_ns, e.start_ns))}
    for channel in sorted(
        {
            e.channel
            for e in inventory.epochs
            if e.is_far_from(newest[e.station].lat, newest[e.station].lon)
        }
    ):
        inventory.warn(
            channel, "has epochs over 1 km from the station's last site; they are not used"
        )
    for channel, group in groupby(inventory.epochs, key=lambda epoch: epoch.channel):
        epochs = list(group)
        for earlier, later in pairwise(epochs):
            if earlier.end_ns - later.start_ns > SECOND:
                since = "" if later.start_ns == EARLIEST else f" from {iso(later.start_ns)}"
                inventory.warn(channel, f"has overlapping epochs{since}; the later one is used")
        if channel.endswith("Z") and any(
            e.dip_deg is not None and abs(e.dip_deg) < 80 for e in epochs
        ):
            inventory.warn(channel, "is a vertical whose dip is not 90 or -90; it is taken as up")
        if not channel.endswith(ANY_CHANNEL) and any(e.direction is None for e in epochs):
            inventory.warn(channel, "has no azimuth, so it is not used")
