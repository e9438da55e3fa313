"""The replay server's answers to INFO."""

import json
import struct
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
from pymseed import DataEncoding, MS3Record

from noisemon.simulate.ring import Ring
from noisemon.times import iso, to_datetime

SOFTWARE = "SeedLink v4.0 (noisemon replay) :: SLPROTO:4.0 SLPROTO:3.1 CAP NSWILDCARD SEQWILDCARD"
SOFTWARE_V3 = "SeedLink v3.1 (noisemon replay) :: SLPROTO:3.1 CAP NSWILDCARD"
ORGANISATION = "noisemon replay"
_CAPABILITIES = ("dialup", "multistation", "window-extraction", "info:id", "info:streams")


def _streams(ring: Ring) -> dict[tuple[str, str], list[tuple[str, str, int, int]]]:
    """Location, code, first and last time, by network and station."""
    first, last = (np.full(len(ring.channels), limit) for limit in (2**62, -(2**62)))
    np.minimum.at(first, ring.packets["channel"], ring.packets["start_ns"])
    np.maximum.at(last, ring.packets["channel"], ring.packets["end_ns"])
    found: dict[tuple[str, str], list[tuple[str, str, int, int]]] = {}
    for channel, start, end in sorted(
        zip(ring.channels, first.tolist(), last.tolist(), strict=True)
    ):
        network, station, location, code = channel.split(".")
        found.setdefault((network, station), []).append((location, code, start, end))
    return found


def info_v4(ring: Ring, level: str) -> bytes:
    reply: dict[str, Any] = {"software": SOFTWARE, "organization": ORGANISATION}
    if level in ("STATIONS", "STREAMS"):
        reply["station"] = [
            {
                "id": "_".join(codes),
                "description": "",
                "stream": [
                    {"id": "_".join([loc, *code]), "start_time": iso(start), "end_time": iso(end)}
                    for loc, code, start, end in streams
                ],
            }
            for codes, streams in _streams(ring).items()
        ]
    payload = json.dumps(reply).encode()
    return b"SEJI" + struct.pack("<IQB", len(payload), 0, 0) + payload


def info_v3(ring: Ring, level: str) -> bytes:
    parts = [f'<seedlink software={quoteattr(SOFTWARE_V3)} organization="{ORGANISATION}">']
    if level == "CAPABILITIES":
        parts += [f'<capability name="{name}"/>' for name in _CAPABILITIES]
    for (network, station), streams in _streams(ring).items() if level.startswith("ST") else ():
        parts.append(f"<station name={quoteattr(station)} network={quoteattr(network)}>")
        parts += [
            f'<stream location={quoteattr(location)} seedname={quoteattr(code)} type="D"'
            f' begin_time="{to_datetime(start):%Y/%m/%d %T}"'
            f' end_time="{to_datetime(end):%Y/%m/%d %T}"/>'
            for location, code, start, end in streams
        ]
        parts.append("</station>")
    template = MS3Record()
    template.sourceid, template.starttime = "FDSN:SL_INFO__I_N_F", 0
    template.formatversion, template.reclen, template.encoding = 2, 512, DataEncoding.TEXT
    text = '<?xml version="1.0"?>' + "".join(parts) + "</seedlink>"
    *leading, last = template.generate(text.encode(), "t")
    return b"".join(b"SLINFO *" + record for record in leading) + b"SLINFO  " + last
