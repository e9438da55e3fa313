"""Gather one inventory from any mixture of files, folders and services."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import urlsplit

from noisemon.errors import InputError
from noisemon.formats.inventory.checks import check_epochs
from noisemon.formats.inventory.contents import ChannelResponse, Inventory, Problem
from noisemon.formats.inventory.documents import add_document, looks_like_document
from noisemon.formats.inventory.response_files import is_response_name, read_responses
from noisemon.formats.inventory.selection import selected
from noisemon.formats.inventory.service import download_stationxml, is_url
from noisemon.formats.inventory.station_table import read_stations, with_responses
from noisemon.science.sensors import Epoch, station_of
from noisemon.text import decode, read_bytes
from noisemon.times import EARLIEST, LATEST, iso

DATES_HINT = "to use them for data of any date, set inventory.ignore_dates = true"
"""Ends a message about metadata whose dates miss the data."""

_SUFFIXES = {".xml", ".csv", ".tsv", ".txt", ".seed", ".dataless", ".dless", ".dlsv"}


@dataclass
class _Gathered:
    """What has been read so far.

    Documents go straight into `inventory`. Rows of tables and bare responses wait beside it, since
    each may be completed by a file that is read later.
    """

    inventory: Inventory = field(default_factory=Inventory)
    listed: list[Epoch] = field(default_factory=list)
    responses: list[ChannelResponse] = field(default_factory=list)


def read_inventory(
    sources: Sequence[str], patterns: Sequence[str] = ("*",), ignore_dates: bool = False
) -> Inventory:
    """The seismic channels of files, folders and URLs that match the patterns.

    The epochs are sorted by channel and start. With `ignore_dates`, each channel keeps only its
    newest epoch, which then holds for all times. Raises InputError if no channel is left.
    """
    gathered = _Gathered()
    for source in sources:
        _read_source(source, gathered)
    found = _joined(gathered, ignore_dates)

    distinct = dict.fromkeys(found.epochs)
    epochs = [epoch for epoch in distinct if selected(epoch.channel, patterns)]
    if not epochs:
        raise InputError(f"{', '.join(sources) or 'inventory.paths'}: no seismic channel to use")
    epochs.sort(key=lambda epoch: (epoch.channel, epoch.start_ns))
    if ignore_dates:
        newest = {epoch.channel: epoch for epoch in epochs}
        epochs = [replace(epoch, start_ns=EARLIEST, end_ns=LATEST) for epoch in newest.values()]

    inventory = Inventory(epochs, _problems_that_matter(found, epochs))
    check_epochs(inventory)
    return inventory


def metadata_files(path: Path) -> list[Path]:
    """The file itself, or the files below a folder that are named like metadata."""
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.rglob("*") if file.is_file() and _is_metadata_name(file))


def _is_metadata_name(file: Path) -> bool:
    if file.name.startswith("."):
        return False
    return (
        file.suffix.lower() in _SUFFIXES
        or "dataless" in file.name.lower()
        or is_response_name(file.name)
    )


def _read_source(source: str, gathered: _Gathered) -> None:
    if is_url(source):
        content = download_stationxml(source)
        add_document(content, urlsplit(source).hostname or source, gathered.inventory)
        return
    files = metadata_files(Path(source))
    if not files:
        raise InputError(f"{source}: no StationXML, dataless SEED or CSV file in this folder")
    for file in files:
        _read_file(file, gathered)


def _read_file(path: Path, gathered: _Gathered) -> None:
    """The content tells the format. What is no document and holds no responses is a table."""
    content = read_bytes(path)
    if looks_like_document(content) or path.suffix.lower() == ".xml":
        add_document(content, str(path), gathered.inventory)
        return
    responses = read_responses(path, decode(content))
    if responses is None:
        gathered.listed += read_stations(path)
    else:
        gathered.responses += responses


def _joined(gathered: _Gathered, ignore_dates: bool) -> Inventory:
    """The inventory of the documents, with the tables and response files added to it."""
    inventory = gathered.inventory
    epochs = with_responses(gathered.listed, gathered.responses)
    inventory.epochs += epochs
    inventory.problems += _notes_on_bare_stations(epochs, gathered.responses)
    for response in gathered.responses:
        for message in response.tabulated.warnings:
            inventory.warn(response.channel, message)
    if not ignore_dates:
        inventory.problems += _notes_on_expiry(gathered.responses)
    return inventory


def _notes_on_bare_stations(
    epochs: Sequence[Epoch], responses: Sequence[ChannelResponse]
) -> list[Problem]:
    """One note for all the stations of the tables that have no response file, if there are any."""
    described = {station_of(response.channel) for response in responses}
    bare = {epoch.station for epoch in epochs} - described
    if not bare:
        return []
    names = ", ".join(sorted(bare)) if responses else "any station in it"
    note = f"the station table gives coordinates only: no response is removed for {names}"
    return [Problem("", note, doubtful=False)]


def _notes_on_expiry(responses: Sequence[ChannelResponse]) -> list[Problem]:
    """A note for each channel whose last response has ended."""
    oldest_first = sorted(responses, key=lambda response: response.end_ns)
    last_by_channel = {response.channel: response for response in oldest_first}
    notes = []
    for channel, last in last_by_channel.items():
        if last.end_ns < time.time_ns():
            note = (
                f"{channel} has metadata that expired on {iso(last.end_ns)} "
                f"in {last.source}; {DATES_HINT}"
            )
            notes.append(Problem(station_of(channel), note, doubtful=False))
    return notes


def _problems_that_matter(found: Inventory, used: Sequence[Epoch]) -> list[Problem]:
    """Each problem once, without those of channels that the patterns left out."""
    left_out = {epoch.channel for epoch in found.epochs} - {epoch.channel for epoch in used}
    # A problem of one channel has a message that begins with that channel's name.
    openings = tuple(f"{channel} " for channel in left_out)
    distinct = dict.fromkeys(found.problems)
    return [problem for problem in distinct if not problem.message.startswith(openings)]
