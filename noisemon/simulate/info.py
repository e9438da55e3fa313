"""The replay server's answers to HELLO and INFO."""

import json
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

import numpy as np
from pymseed import DataEncoding, MS3Record

from noisemon.simulate.protocol import info_packet_v4, stream_id
from noisemon.simulate.ring import Ring
from noisemon.times import EARLIEST, LATEST, iso, to_datetime

SOFTWARE = "SeedLink v4.0 (noisemon replay) :: SLPROTO:4.0 SLPROTO:3.1 CAP NSWILDCARD SEQWILDCARD"
SOFTWARE_V3 = "SeedLink v3.1 (noisemon replay) :: SLPROTO:3.1 CAP NSWILDCARD"
ORGANISATION = "noisemon replay"
CAPABILITIES_V3 = ("dialup", "multistation", "window-extraction", "info:id", "info:streams")
V3_RECORD_BYTES = 512
"""Version 3 sends its XML as the text of miniSEED 2 records of this length."""


class _Station(NamedTuple):
    network: str
    code: str


class _Stream(NamedTuple):
    """A channel, and the span of time over which the ring holds it."""

    location: str
    code: str
    start_ns: int
    end_ns: int


def greeting(offers_v4: bool) -> bytes:
    """The two lines that answer HELLO."""
    software = SOFTWARE if offers_v4 else SOFTWARE_V3
    return f"{software}\r\n{ORGANISATION}\r\n".encode()


def info_v4(ring: Ring, level: str) -> bytes:
    """The packet of JSON that answers INFO at a level such as ID or STREAMS."""
    reply: dict[str, object] = {"software": SOFTWARE, "organization": ORGANISATION}
    if level in ("STATIONS", "STREAMS"):
        stations = _streams_by_station(ring)
        reply["station"] = [_station_json(*entry) for entry in stations.items()]
    return info_packet_v4(json.dumps(reply).encode())


def info_v3(ring: Ring, level: str) -> bytes:
    """The packets of XML that answer INFO at a level such as ID or STREAMS."""
    elements = []
    if level == "CAPABILITIES":
        elements = [f'<capability name="{name}"/>' for name in CAPABILITIES_V3]
    elif level.startswith("ST"):  # STATIONS or STREAMS
        stations = _streams_by_station(ring)
        elements = [_station_xml(*entry) for entry in stations.items()]
    return _text_packets_v3(
        '<?xml version="1.0"?>'
        f'<seedlink software={quoteattr(SOFTWARE_V3)} organization="{ORGANISATION}">'
        f"{''.join(elements)}</seedlink>"
    )


def _streams_by_station(ring: Ring) -> dict[_Station, list[_Stream]]:
    """What the ring holds, in the order of the channels' names."""
    start_ns = np.full(len(ring.channels), LATEST)
    np.minimum.at(start_ns, ring.packets["channel"], ring.packets["start_ns"])
    end_ns = np.full(len(ring.channels), EARLIEST)
    np.maximum.at(end_ns, ring.packets["channel"], ring.packets["end_ns"])
    spans = zip(ring.channels, start_ns.tolist(), end_ns.tolist(), strict=True)

    stations: dict[_Station, list[_Stream]] = {}
    for channel, first_ns, last_ns in sorted(spans):
        network, station, location, code = channel.split(".")
        streams = stations.setdefault(_Station(network, station), [])
        streams.append(_Stream(location, code, first_ns, last_ns))
    return stations


def _station_json(station: _Station, streams: list[_Stream]) -> dict[str, object]:
    described = [
        {
            "id": stream_id(stream.location, stream.code),
            "start_time": iso(stream.start_ns),
            "end_time": iso(stream.end_ns),
        }
        for stream in streams
    ]
    return {"id": f"{station.network}_{station.code}", "description": "", "stream": described}


def _station_xml(station: _Station, streams: list[_Stream]) -> str:
    described = "".join(
        f'<stream location={quoteattr(stream.location)} seedname={quoteattr(stream.code)} type="D"'
        f' begin_time="{to_datetime(stream.start_ns):%Y/%m/%d %T}"'
        f' end_time="{to_datetime(stream.end_ns):%Y/%m/%d %T}"/>'
        for stream in streams
    )
    return (
        f"<station name={quoteattr(station.code)} network={quoteattr(station.network)}>"
        f"{described}</station>"
    )


def _text_packets_v3(text: str) -> bytes:
    """The text in INFO packets, of which all but the last have an asterisk in their header."""
    template = MS3Record()
    template.sourceid = "FDSN:SL_INFO__I_N_F"
    template.starttime = 0
    template.formatversion = 2
    template.reclen = V3_RECORD_BYTES
    template.encoding = DataEncoding.TEXT
    *leading, last = template.generate(text.encode(), "t")
    packets = [b"SLINFO *" + record for record in leading]
    packets.append(b"SLINFO  " + last)
    return b"".join(packets)
