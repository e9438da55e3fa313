"""SAC pole-zero and RESP files, which give responses and leave the rest to a station table."""

import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from noisemon.errors import InputError
from noisemon.formats.responses import Tabulated, tabulate, tabulate_poles
from noisemon.times import DAY, EARLIEST, LATEST, parse_time

_NAME = re.compile(
    r"(?:SAC_?PZs?)[._](\w*?)[._](\w+?)[._](?:([\w-]{0,2})[._])?(\w{3})(?:[._](\d\d))?\b", re.I
)


@dataclass(frozen=True)
class ChannelResponse:
    """A pole-zero response is `analogue`: it holds for the sensor at any sample rate."""

    channel: str
    source: str
    tabulated: Tabulated
    start_ns: int = EARLIEST
    end_ns: int = LATEST
    site: tuple[float, float] | None = None
    azimuth_deg: float | None = None
    analogue: bool = False


def is_response_name(name: str) -> bool:
    return bool(re.match(r"(?i)sac_?pz|resp[._]|.*\.(pz|sacpz|resp)$", name))


def read_responses(path: Path, text: str) -> list[ChannelResponse] | None:
    """None if the text is in neither format."""
    if re.search(r"(?m)^B05[02]F03", text):
        return list(_resp(path, text))
    if re.search(r"(?mi)^\s*POLES\s+\d", text) and re.search(r"(?mi)^\s*(ZEROS|CONSTANT)\s", text):
        return [_pole_zero(path, block) for block in _blocks(path, text)]
    return None


def _resp(path: Path, text: str) -> Iterator[ChannelResponse]:
    from obspy.io.xseed.core import _read_resp

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            networks = _read_resp(io.BytesIO(text.encode()))
    except Exception as error:  # noqa: BLE001  ObsPy's readers raise many types
        raise InputError(f"{path}: not readable as RESP ({error})") from None
    for network in networks:
        for station in network:
            for each in station:
                name = (
                    f"{network.code}.{station.code}.{each.location_code.strip('?- ')}.{each.code}"
                )
                tabulated = tabulate(each.response, each.sample_rate or None)
                yield ChannelResponse(name.upper(), path.name, tabulated, *dates_of(each))


def dates_of(item: Any) -> tuple[int, int]:
    """Of an ObsPy station or channel."""
    start = EARLIEST if item.start_date is None else max(item.start_date.ns, EARLIEST)
    return start, LATEST if item.end_date is None else min(item.end_date.ns, LATEST)


@dataclass
class _Block:
    header: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    roots: dict[str, list[complex]] = field(default_factory=lambda: {"ZEROS": [], "POLES": []})
    constant: float | None = None


def _blocks(path: Path, text: str) -> Iterator[_Block]:
    """A file may hold many responses. Each ends once it has its poles and its constant."""
    block, listing = _Block(), ""
    for number, line in enumerate(text.splitlines(), 1):
        word, *values = line.upper().replace(",", ".").split() or ["*"]
        if (
            block.constant is not None
            and "POLES" in block.counts
            and not word[0].isdigit()
            and word[0] not in "+-."
        ):
            yield block
            block = _Block()
        try:
            if word.startswith(("*", "#")):
                key, _, value = line.strip("*# ").partition(":")
                block.header[re.sub(r"\(.*\)", "", key).strip().upper()] = value.strip()
            elif word == "CONSTANT":
                block.constant = float(values[0])
            elif word in block.roots:
                listing, block.counts[word] = word, min(int(values[0]), 100)
            else:
                block.roots[listing].append(complex(float(word), float(values[0])))
        except (ValueError, IndexError, KeyError):
            raise InputError(
                f"{path}, line {number}: {line.strip()!r} is not a pole-zero line"
            ) from None
    if block.counts:
        yield block


def _pole_zero(path: Path, block: _Block) -> ChannelResponse:
    header, named = block.header, _NAME.match(path.name)
    if "STATION" in header and "CHANNEL" in header:
        codes = [header.get(key, "") for key in ("NETWORK", "STATION", "LOCATION", "CHANNEL")]
    elif named:
        codes = [named[1], named[2], named[3] or named[5] or "", named[4]]
    else:
        raise InputError(
            f"{path}: no header names the channel; call the file SACPZ.NET.STA.LOC.CHA"
        )
    if block.constant is None:
        raise InputError(f"{path}: there is no CONSTANT")
    zeros, poles = (
        [*block.roots[kind], *[0j] * (block.counts.get(kind, 0) - len(block.roots[kind]))]
        for kind in ("ZEROS", "POLES")
    )
    lat, lon, azimuth = (_number(header.get(key)) for key in ("LATITUDE", "LONGITUDE", "AZIMUTH"))
    return ChannelResponse(
        ".".join(code.strip("-_ ") for code in codes).upper(),
        path.name,
        tabulate_poles(zeros, poles, block.constant, header.get("INPUT UNIT") or "M"),
        _time(path, header.get("START"), EARLIEST),
        _time(path, header.get("END"), LATEST),
        site=(lat, lon) if lat is not None and lon is not None and (lat or lon) else None,
        azimuth_deg=azimuth,
        analogue=True,
    )


def _number(text: str | None) -> float | None:
    try:
        return float((text or "").split()[0])
    except (ValueError, IndexError):
        return None


def _time(path: Path, text: str | None, default: int) -> int:
    """Some writers let the hour run to 24."""
    if not text or not text[0].isdigit():
        return default
    try:
        return parse_time(text.replace("T24:", "T00:")) + DAY * ("T24:" in text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
