"""How each version of SeedLink words a subscription, and how it lists its stations."""

import re
from dataclasses import dataclass

from noisemon.times import to_datetime

VERSION_3 = 3
VERSION_4 = 4

_V3_SEQUENCE_MASK = 0xFFFFFF
"""Version 3 numbers have six hexadecimal digits, and then begin again at zero."""

_V3_TIME_FORMAT = "%Y,%m,%d,%H,%M,%S"
_V4_TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"

_SEISCOMP_GREETING = re.compile(r"SeedLink v3\.\d+ \(\d{4}\.\d+[^)]*\)")
"""SeisComP does not name itself. It answers HELLO with a line like SeedLink v3.3 (2020.122)."""

_V3_STATION_TAG = re.compile("<station [^>]*")
_V3_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')
_V4_STATION_ID = re.compile(r'"id"\s*:\s*"(\w*)_(\w+)"')


@dataclass(frozen=True)
class Subscription:
    """What to ask for of one station, NET.STA. `codes` are channel codes such as BHZ.

    The flow resumes after packet `sequence`, whose record began at `time_ns`. Without a number it
    begins at `time_ns`, and without either, with new data.
    """

    station: str
    codes: tuple[str, ...]
    sequence: int | None = None
    time_ns: int | None = None


def station_command(version: int, station: str) -> str:
    """The command that opens the request for NET.STA."""
    network, code = station.split(".")
    if version == VERSION_4:
        return f"STATION {network}_{code}"
    return f"STATION {code} {network}"


def select_command(version: int, channel_code: str) -> str:
    """Servers disagree on how a blank location is written, so this asks for every location."""
    if version == VERSION_4:
        return f"SELECT *_{'_'.join(channel_code)}"
    return f"SELECT {channel_code}"


def data_commands(
    version: int, software: str, wanted: Subscription, until_ns: int | None
) -> list[str]:
    """Ways to say where the flow begins: the best first, then what a stricter server may accept.

    `software` is the first line of the server's answer to HELLO.
    """
    if wanted.sequence is None:
        if wanted.time_ns is None:
            return ["DATA"]
        return [_from_time(version, wanted.time_ns, until_ns), "DATA"]
    by_number = _after_number(version, wanted.sequence)
    # ringserver needs the time to notice a lost or reused number. To SeisComP it is a filter,
    # which would withhold late data.
    if wanted.time_ns is None or _is_seiscomp(software):
        return [by_number]
    return [f"{by_number} {_time_text(version, wanted.time_ns)}", by_number]


def end_command(version: int, until_ns: int | None) -> str:
    """The command that starts the flow. ENDFETCH has it stop after what the server holds."""
    return "ENDFETCH" if until_ns and version == VERSION_4 else "END"


def stations_in(version: int, reply: str) -> set[str]:
    """Each NET.STA in a reply to INFO STATIONS, which is XML in version 3 and JSON in 4."""
    if version == VERSION_4:
        return {f"{network}.{code}" for network, code in _V4_STATION_ID.findall(reply)}
    stations = set()
    for tag in _V3_STATION_TAG.findall(reply):
        attributes = dict(_V3_ATTRIBUTE.findall(tag))
        stations.add(f"{attributes.get('network')}.{attributes.get('name')}")
    return stations


def _from_time(version: int, start_ns: int, until_ns: int | None) -> str:
    start = _time_text(version, start_ns)
    if version == VERSION_4:
        return f"DATA ALL {start}"
    if until_ns:
        return f"TIME {start} {_time_text(version, until_ns)}"
    return f"TIME {start}"


def _after_number(version: int, sequence: int) -> str:
    """DATA takes the number of the first packet that is wanted."""
    following = sequence + 1
    if version == VERSION_4:
        return f"DATA {following}"
    return f"DATA {following & _V3_SEQUENCE_MASK:06X}"


def _time_text(version: int, time_ns: int) -> str:
    time_format = _V4_TIME_FORMAT if version == VERSION_4 else _V3_TIME_FORMAT
    return to_datetime(time_ns).strftime(time_format)


def _is_seiscomp(software: str) -> bool:
    return bool(_SEISCOMP_GREETING.match(software)) and "ringserver" not in software.lower()
