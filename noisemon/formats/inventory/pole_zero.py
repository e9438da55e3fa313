"""SAC pole-zero files. One file may hold many responses, each of this form:

    * STATION (KSTNM): SULZ
    ZEROS 3
    POLES 2
    -0.037  0.037
    -0.037 -0.037
    CONSTANT 5e8

The header of comments is optional. Roots that are counted but not listed lie at the origin.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from noisemon.errors import InputError
from noisemon.formats.inventory.contents import ChannelResponse
from noisemon.formats.responses import tabulate_poles
from noisemon.times import DAY, EARLIEST, LATEST, parse_time

_MAX_ROOTS = 100
"""Far more than any sensor has. It keeps a wild count from filling the memory with zeros."""

_DEFAULT_UNITS = "M"
"""By SAC's convention, a pole-zero file gives the response to displacement in metres."""

_POLES_LINE = re.compile(r"^\s*POLES\s+\d", re.MULTILINE | re.IGNORECASE)
_ZEROS_OR_CONSTANT_LINE = re.compile(r"^\s*(ZEROS|CONSTANT)\s", re.MULTILINE | re.IGNORECASE)

_FILE_NAME = re.compile(
    r"""
    SAC_?PZs?
    [._](?P<network>\w*?)
    [._](?P<station>\w+?)
    [._](?:(?P<location>[\w-]{0,2})[._])?
    (?P<channel>\w{3})
    (?:[._](?P<trailing_location>\d\d))?
    \b
    """,
    re.IGNORECASE | re.VERBOSE,
)
"""SACPZ.NET.STA.LOC.CHA and SAC_PZs_NET_STA_CHA_LOC, where the location may be left out."""


@dataclass
class _Block:
    """One response as it is being read. `counts` and `roots` are by keyword, ZEROS or POLES."""

    header: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    roots: dict[str, list[complex]] = field(default_factory=lambda: {"ZEROS": [], "POLES": []})
    constant: float | None = None

    @property
    def is_complete(self) -> bool:
        """Whether it has its poles and its constant."""
        return self.constant is not None and "POLES" in self.counts

    def add_comment(self, line: str) -> None:
        """Take a line such as "* STATION (KSTNM): SULZ" into the header, under STATION."""
        label, _, value = line.strip("*# ").partition(":")
        key = re.sub(r"\(.*\)", "", label).strip().upper()
        self.header[key] = value.strip()

    def all_roots(self, keyword: str) -> list[complex]:
        """The listed roots, and as many at the origin as make up the count."""
        listed = self.roots[keyword]
        implied_count = self.counts.get(keyword, 0) - len(listed)
        return listed + [0j] * implied_count


def looks_like_pole_zero(text: str) -> bool:
    """Whether the text has the keywords of a pole-zero file."""
    return bool(_POLES_LINE.search(text)) and bool(_ZEROS_OR_CONSTANT_LINE.search(text))


def read_pole_zero(path: Path, text: str) -> list[ChannelResponse]:
    """The responses in a file's text. The file's name gives the channel where no header does."""
    return [_response_of(path, block) for block in _blocks(path, text)]


def _blocks(path: Path, text: str) -> Iterator[_Block]:
    """A response ends at the first line without a number, once it has its poles and constant."""
    block = _Block()
    listing = ""  # the keyword to which the next roots belong
    for line_number, line in enumerate(text.splitlines(), 1):
        words = line.upper().replace(",", ".").split()
        first_word = words[0] if words else "*"  # A blank line counts as a comment.
        if block.is_complete and not _begins_a_number(first_word):
            yield block
            block = _Block()
        try:
            if first_word.startswith(("*", "#")):
                block.add_comment(line)
            elif first_word == "CONSTANT":
                block.constant = float(words[1])
            elif first_word in ("ZEROS", "POLES"):
                listing = first_word
                block.counts[listing] = min(int(words[1]), _MAX_ROOTS)
            else:
                block.roots[listing].append(complex(float(words[0]), float(words[1])))
        except (ValueError, IndexError, KeyError):
            raise InputError(
                f"{path}, line {line_number}: {line.strip()!r} is not a pole-zero line"
            ) from None
    if block.counts:
        yield block


def _begins_a_number(word: str) -> bool:
    return word[0].isdigit() or word[0] in "+-."


def _response_of(path: Path, block: _Block) -> ChannelResponse:
    header = block.header
    channel = _channel_name(path, header)
    if block.constant is None:
        raise InputError(f"{path}: there is no CONSTANT")
    zeros = block.all_roots("ZEROS")
    poles = block.all_roots("POLES")
    units = header.get("INPUT UNIT") or _DEFAULT_UNITS
    return ChannelResponse(
        channel=channel,
        source=path.name,
        tabulated=tabulate_poles(zeros, poles, block.constant, units),
        start_ns=_time_ns(path, header.get("START", ""), default_ns=EARLIEST),
        end_ns=_time_ns(path, header.get("END", ""), default_ns=LATEST),
        site=_site(header),
        azimuth_deg=_leading_number(header.get("AZIMUTH", "")),
        analogue=True,
    )


def _channel_name(path: Path, header: dict[str, str]) -> str:
    named = _FILE_NAME.match(path.name)
    if "STATION" in header and "CHANNEL" in header:
        codes = [header.get(key, "") for key in ("NETWORK", "STATION", "LOCATION", "CHANNEL")]
    elif named:
        location = named["location"] or named["trailing_location"] or ""
        codes = [named["network"], named["station"], location, named["channel"]]
    else:
        raise InputError(
            f"{path}: no header names the channel; call the file SACPZ.NET.STA.LOC.CHA"
        )
    return ".".join(code.strip("-_ ") for code in codes).upper()


def _site(header: dict[str, str]) -> tuple[float, float] | None:
    """The latitude and longitude. Two zeros are taken to mean that they were not known."""
    lat = _leading_number(header.get("LATITUDE", ""))
    lon = _leading_number(header.get("LONGITUDE", ""))
    if lat is None or lon is None or (lat, lon) == (0, 0):
        return None
    return lat, lon


def _leading_number(text: str) -> float | None:
    """A unit may follow the number."""
    try:
        return float(text.split()[0])
    except (ValueError, IndexError):
        return None


def _time_ns(path: Path, text: str, default_ns: int) -> int:
    """The default stands in for a blank, or for words in place of a date."""
    if not text or not text[0].isdigit():
        return default_ns
    try:
        if "T24:" in text:
            # Some writers let the hour run to 24.
            return parse_time(text.replace("T24:", "T00:")) + DAY
        return parse_time(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
