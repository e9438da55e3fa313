"""Stations from a table of coordinates, with responses from separate files where there are any."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from noisemon.errors import InputError
from noisemon.formats.response_files import ChannelResponse
from noisemon.formats.tables import Column, read_table
from noisemon.science.sensors import ANY_BAND, ANY_CHANNEL, VALID_NAME, Epoch, station_of
from noisemon.times import EARLIEST, LATEST

_COLUMNS = (
    Column("network", "text", ("net",), required=False),
    Column("station", "text", ("sta", "code", "station_code")),
    Column("location", "text", ("loc",), required=False),
    Column("channel", "text", ("cha", "chan"), required=False),
    Column("latitude", aliases=("lat", "latitude_deg"), low=-90, high=90),
    Column("longitude", aliases=("lon", "long", "lng", "longitude_deg"), low=-180, high=360),
    Column("azimuth", aliases=("azimuth_deg",), required=False, low=-360, high=360),
    Column("dip", aliases=("dip_deg",), required=False, low=-90, high=90),
    Column("sample_rate", aliases=("sampling_rate_hz", "rate_hz"), required=False, low=0),
    Column("start", "time", ("start_time", "start_date"), required=False),
    Column("end", "time", ("end_time", "end_date"), required=False),
)


def read_stations(path: Path) -> Iterator[Epoch]:
    for row in read_table(path, _COLUMNS):
        station = (
            row["station"] if "." in row["station"] else f"{row['network'] or ''}.{row['station']}"
        )
        if station.startswith("."):
            raise InputError(f"{path}, line {row.line}: add a network column, or write NET.STA")
        location = (row["location"] or "").strip("-") if row["channel"] else ANY_CHANNEL
        channel = f"{station}.{location}.{row['channel'] or ANY_CHANNEL}".upper()
        if not VALID_NAME.fullmatch(channel):
            raise InputError(f"{path}, line {row.line}: {channel!r} is not a valid SEED name")
        yield Epoch(
            channel,
            row["latitude"],
            (row["longitude"] + 180) % 360 - 180 if row["longitude"] > 180 else row["longitude"],
            EARLIEST if row["start"] is None else row["start"],
            LATEST if row["end"] is None else row["end"],
            row["azimuth"] if row["channel"] else None,
            row["dip"] if row["channel"] else None,
            row["sample_rate"] or None,
        )


def with_responses(listed: Sequence[Epoch], responses: Sequence[ChannelResponse]) -> list[Epoch]:
    """A station that has response files keeps only the channels that those describe.

    An analogue response also serves the same sensor's channels in other bands.
    """
    rows = {epoch.channel: epoch for epoch in listed}
    sites = {epoch.station: Epoch("", epoch.lat, epoch.lon) for epoch in listed}
    described = {station_of(each.channel) for each in responses}
    epochs = [epoch for epoch in listed if epoch.station not in described]
    lenders: dict[str, str] = {}
    for each in responses:
        station = station_of(each.channel)
        row = rows.get(each.channel) or sites.get(station) or (each.site and Epoch("", *each.site))
        if not (row and VALID_NAME.fullmatch(each.channel)):
            raise InputError(f"{each.source}: no station table gives the coordinates of {station}")
        epoch = replace(
            row,
            channel=each.channel,
            start_ns=each.start_ns,
            end_ns=each.end_ns,
            azimuth_deg=each.azimuth_deg if row.azimuth_deg is None else row.azimuth_deg,
            response=each.tabulated.response,
        )
        epochs.append(epoch)
        alias = each.channel[:-3] + ANY_BAND + each.channel[-2:]
        if each.analogue and lenders.setdefault(alias, each.channel) == each.channel:
            epochs.append(replace(epoch, channel=alias, rate_hz=None))
    return epochs
