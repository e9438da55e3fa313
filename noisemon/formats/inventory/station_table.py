"""Stations from a table of coordinates, with responses from separate files where there are any."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from noisemon.errors import InputError
from noisemon.formats.cells import Column, Holds
from noisemon.formats.coordinates import MAX_LATITUDE_DEG, MAX_LONGITUDE_DEG
from noisemon.formats.inventory.contents import ChannelResponse
from noisemon.formats.tables import read_table
from noisemon.science.angles import FULL_TURN_DEG, HALF_TURN_DEG, wrap_signed_deg
from noisemon.science.sensors import ANY_BAND, ANY_CHANNEL, VALID_NAME, Epoch, station_of
from noisemon.times import EARLIEST, LATEST

_MAX_DIP_DEG = 90
"""Straight down. Straight up is its negative."""

_BAND_LETTER = -3
"""The place of the band, such as the B of BHZ, from the end of a channel's name."""

_COLUMNS = (
    Column("network", Holds.TEXT, ("net",), required=False),
    Column("station", Holds.TEXT, ("sta", "code", "station_code")),
    Column("location", Holds.TEXT, ("loc",), required=False),
    Column("channel", Holds.TEXT, ("cha", "chan"), required=False),
    Column(
        "latitude", aliases=("lat", "latitude_deg"), low=-MAX_LATITUDE_DEG, high=MAX_LATITUDE_DEG
    ),
    Column(
        "longitude",
        aliases=("lon", "long", "lng", "longitude_deg"),
        low=-HALF_TURN_DEG,
        high=MAX_LONGITUDE_DEG,
    ),
    Column(
        "azimuth", aliases=("azimuth_deg",), required=False, low=-FULL_TURN_DEG, high=FULL_TURN_DEG
    ),
    Column("dip", aliases=("dip_deg",), required=False, low=-_MAX_DIP_DEG, high=_MAX_DIP_DEG),
    Column("sample_rate", aliases=("sampling_rate_hz", "rate_hz"), required=False, low=0),
    Column("start", Holds.TIME, ("start_time", "start_date"), required=False),
    Column("end", Holds.TIME, ("end_time", "end_date"), required=False),
)


class _StationRow(NamedTuple):
    """Angles are in degrees, the rate is in Hz, and the times are in nanoseconds."""

    line: int
    network: str | None
    station: str
    location: str | None
    channel: str | None
    latitude: float
    longitude: float
    azimuth: float | None
    dip: float | None
    sample_rate: float | None
    start: int | None
    end: int | None


def read_stations(path: Path) -> list[Epoch]:
    """An epoch for each row. A row without a channel stands for all of its station's."""
    return [_epoch_of(path, row) for row in read_table(path, _COLUMNS, _StationRow)]


def _epoch_of(path: Path, row: _StationRow) -> Epoch:
    lon = row.longitude
    if lon > HALF_TURN_DEG:
        lon = float(wrap_signed_deg(lon))
    return Epoch(
        channel=_channel_name(path, row),
        lat=row.latitude,
        lon=lon,
        start_ns=EARLIEST if row.start is None else row.start,
        end_ns=LATEST if row.end is None else row.end,
        # One orientation cannot hold for all of a station's channels.
        azimuth_deg=row.azimuth if row.channel else None,
        dip_deg=row.dip if row.channel else None,
        rate_hz=row.sample_rate or None,
    )


def _channel_name(path: Path, row: _StationRow) -> str:
    station = row.station
    if "." not in station:
        station = f"{row.network or ''}.{station}"
    if station.startswith("."):
        raise InputError(f"{path}, line {row.line}: add a network column, or write NET.STA")
    if row.channel:
        location = (row.location or "").strip("-")  # A blank location is often written as --.
        name = f"{station}.{location}.{row.channel}".upper()
    else:
        name = f"{station}.{ANY_CHANNEL}.{ANY_CHANNEL}".upper()
    if not VALID_NAME.fullmatch(name):
        raise InputError(f"{path}, line {row.line}: {name!r} is not a valid SEED name")
    return name


def with_responses(listed: Sequence[Epoch], responses: Sequence[ChannelResponse]) -> list[Epoch]:
    """Join the epochs that tables list with the responses from files.

    A station that has response files keeps only the channels that those describe. An analogue
    response also serves the same sensor's channels in other bands, under a name like ?HZ.
    """
    by_channel = {epoch.channel: epoch for epoch in listed}
    by_station = {epoch.station: epoch for epoch in listed}
    described = {station_of(response.channel) for response in responses}
    epochs = [epoch for epoch in listed if epoch.station not in described]
    # For each sensor, the first channel met gives its epochs to the other bands.
    serving_channels: dict[str, str] = {}
    for response in responses:
        epoch = _with_response(_place_of(response, by_channel, by_station), response)
        epochs.append(epoch)
        if response.analogue:
            sensor = _in_any_band(response.channel)
            serving_channel = serving_channels.setdefault(sensor, response.channel)
            if serving_channel == response.channel:
                epochs.append(replace(epoch, channel=sensor, rate_hz=None))
    return epochs


def _place_of(
    response: ChannelResponse, by_channel: Mapping[str, Epoch], by_station: Mapping[str, Epoch]
) -> Epoch:
    """The channel's own row, or else the coordinates of its station, or else those in its file."""
    channel = response.channel
    station = station_of(channel)
    if VALID_NAME.fullmatch(channel):
        if channel in by_channel:
            return by_channel[channel]
        if station in by_station:
            return Epoch(channel, by_station[station].lat, by_station[station].lon)
        if response.site is not None:
            lat, lon = response.site
            return Epoch(channel, lat, lon)
    raise InputError(f"{response.source}: no station table gives the coordinates of {station}")


def _with_response(place: Epoch, response: ChannelResponse) -> Epoch:
    """The file gives the dates, whereas a table's azimuth takes precedence over the file's."""
    return replace(
        place,
        start_ns=response.start_ns,
        end_ns=response.end_ns,
        azimuth_deg=response.azimuth_deg if place.azimuth_deg is None else place.azimuth_deg,
        response=response.tabulated.response,
    )


def _in_any_band(channel: str) -> str:
    return channel[:_BAND_LETTER] + ANY_BAND + channel[_BAND_LETTER + 1 :]
