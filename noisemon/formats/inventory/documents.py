"""StationXML and dataless SEED, which describe channels in full, read through ObsPy."""

import io
import warnings
from typing import Any

from noisemon.errors import InputError
from noisemon.formats.inventory.contents import Inventory, Problem
from noisemon.formats.responses import tabulate
from noisemon.science.sensors import ANY_CHANNEL, VALID_NAME, Epoch, is_seismic
from noisemon.times import EARLIEST, LATEST

_SEED_VOLUME_START = b"000001V"
"""A SEED volume begins with record number 1, of type V for "volume header"."""


def looks_like_document(content: bytes) -> bool:
    """Whether the content begins as XML or as dataless SEED does."""
    from noisemon.formats.xml import looks_like_xml

    return looks_like_xml(content) or content.startswith(_SEED_VOLUME_START)


def add_document(content: bytes, source: str, inventory: Inventory) -> None:
    """Add the document's seismic channels to the inventory. `source` names it in messages."""
    for network in _obspy_networks(content, source):
        for station in network:
            code = f"{network.code.strip()}.{station.code.strip()}".upper()
            for channel in station:
                if is_seismic(channel.code.strip().upper()):
                    _add_channel(code, channel, inventory)
            if not station.channels:
                _add_bare_site(code, station, inventory)


def dates_of(item: Any) -> tuple[int, int]:
    """The start and end of an ObsPy station or channel, within EARLIEST and LATEST."""
    start_ns = EARLIEST if item.start_date is None else max(item.start_date.ns, EARLIEST)
    end_ns = LATEST if item.end_date is None else min(item.end_date.ns, LATEST)
    return start_ns, end_ns


def _obspy_networks(content: bytes, source: str) -> Any:
    from obspy.io.stationxml.core import _read_stationxml

    from noisemon.formats.xml import clean_xml

    is_seed = content.startswith(_SEED_VOLUME_START)
    document = io.BytesIO(content) if is_seed else clean_xml(content, source)
    try:
        with warnings.catch_warnings(action="ignore"):
            if is_seed:
                from obspy.io.xseed.core import _read_seed

                return _read_seed(document)
            return _read_stationxml(document)
    except Exception as error:  # noqa: BLE001  ObsPy's readers raise many types
        format_name = "dataless SEED" if is_seed else "StationXML"
        raise InputError(f"{source}: not readable as {format_name} ({error})") from None


def _add_channel(station_code: str, channel: Any, inventory: Inventory) -> None:
    location = channel.location_code.strip(" -")  # A blank location is often written as --.
    name = f"{station_code}.{location}.{channel.code.strip()}".upper()
    if not VALID_NAME.fullmatch(name):
        inventory.problems.append(Problem("", f"{name!r} is not a valid SEED name, and is skipped"))
        return
    rate_hz = _plain_float(channel.sample_rate)
    tabulated = tabulate(channel.response, rate_hz)
    for message in tabulated.warnings:
        inventory.warn(name, message)
    start_ns, end_ns = dates_of(channel)
    epoch = Epoch(
        channel=name,
        lat=float(channel.latitude),
        lon=float(channel.longitude),
        start_ns=start_ns,
        end_ns=end_ns,
        azimuth_deg=_plain_float(channel.azimuth),
        dip_deg=_plain_float(channel.dip),
        rate_hz=rate_hz or None,
        response=tabulated.response,
    )
    inventory.epochs.append(epoch)


def _add_bare_site(station_code: str, station: Any, inventory: Inventory) -> None:
    """A station without channels gets one epoch, which stands for whichever channels have data."""
    name = f"{station_code}.{ANY_CHANNEL}.{ANY_CHANNEL}"
    start_ns, end_ns = dates_of(station)
    epoch = Epoch(name, float(station.latitude), float(station.longitude), start_ns, end_ns)
    inventory.epochs.append(epoch)
    inventory.warn(name, "lists no channels, so no response is removed")


def _plain_float(value: Any) -> float | None:
    """ObsPy's numbers are subclasses of float that carry units and uncertainties."""
    return None if value is None else float(value)
