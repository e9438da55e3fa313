"""What a SeedLink client has asked for, in the words of either protocol version."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from fnmatch import fnmatchcase

from noisemon.errors import InputError
from noisemon.simulate.protocol import Version, station_id, stream_id
from noisemon.times import EARLIEST, LATEST, from_datetime, parse_time

_V3_SELECTOR = re.compile(
    r"(?P<negation>!?)(?P<location>[\w?-]{2})?(?P<code>[\w?]{3})?(?:\.?[DECTLO])?"
)
"""Such as 00LHZ, !BH? or LHZ.D. The last letter is a type of record, and is ignored."""
_SEQUENCE_BASE = {Version.V3: 16, Version.V4: 10}
"""Version 3 writes sequence numbers in hexadecimal."""
_V3_TIME_FIELDS = 6
"""From the year to the second. Any further field is ignored."""


@dataclass
class Request:
    """One station pattern. With neither a sequence number nor a start, new packets are meant."""

    station: str = "*"
    """A pattern such as XX_S0?."""
    selectors: list[str] = field(default_factory=list)
    """Patterns of streams as version 4 writes them. One that starts with ! excludes."""
    sequence: int | None = None
    """The number of the first packet that is wanted."""
    everything: bool = False
    """Whether the client has asked for ALL that the ring holds."""
    start_ns: int = EARLIEST
    end_ns: int = LATEST

    @property
    def has_wildcard(self) -> bool:
        """Whether the pattern may match several stations."""
        return "*" in self.station or "?" in self.station

    def wants(self, channel: str) -> bool:
        """Whether a channel matches. Unless a selector names streams to include, all are."""
        _, _, location, code = channel.split(".")
        if not fnmatchcase(station_id(channel), self.station):
            return False
        stream = stream_id(location, code)
        excluded = [each[1:] for each in self.selectors if each.startswith("!")]
        if any(fnmatchcase(stream, pattern) for pattern in excluded):
            return False
        included = [each for each in self.selectors if not each.startswith("!")]
        return not included or any(fnmatchcase(stream, pattern) for pattern in included)

    def select(self, text: str, version: Version) -> None:
        """Take in one argument of SELECT. Raises ValueError if it is malformed."""
        if version is Version.V3:
            self.selectors.append(_selector_from_v3(text))
            return
        # A selector is stream.format:filter, and records are only ever served as they are.
        stream_and_format = text.partition(":")[0]
        self.selectors.append(stream_and_format.partition(".")[0])

    def ask(self, command: str, arguments: list[str], version: Version) -> None:
        """Take in DATA, FETCH or TIME. Raises ValueError for malformed arguments.

        DATA and FETCH take [sequence [start [end]]], and TIME takes start [end].
        """
        if command == "TIME":
            if not arguments:
                raise ValueError("TIME needs a start")
            self._set_window(arguments)
            return
        if arguments:
            self.everything = arguments[0].upper() == "ALL"
            if not self.everything:
                self.sequence = int(arguments[0], _SEQUENCE_BASE[version])
        self._set_window(arguments[1:])

    def _set_window(self, texts: list[str]) -> None:
        if len(texts) > 2:
            raise ValueError("a window has only a start and an end")
        times_ns = [_time_ns(text) for text in texts]
        self.start_ns = times_ns[0] if times_ns else EARLIEST
        self.end_ns = times_ns[1] if len(times_ns) == 2 else LATEST


def station_pattern(arguments: list[str], version: Version) -> str:
    """The arguments of STATION as one pattern. Raises ValueError if there are none.

    Version 4 writes XX_S01. Version 3 writes S01 XX, and may leave out the network.
    """
    station, *rest = arguments
    if version is Version.V4:
        return station
    network = rest[0] if rest else "*"
    return f"{network}_{station}"


def _selector_from_v3(text: str) -> str:
    match = _V3_SELECTOR.fullmatch(text)
    if not match:
        raise ValueError(text)
    # The location ?? must match an empty one too, which is itself written as --.
    any_location = match["location"] in (None, "??")
    location = "*" if any_location else match["location"].strip("-")
    return match["negation"] + stream_id(location, match["code"] or "???")


def _time_ns(text: str) -> int:
    """Read ISO 8601, or version 3's 2024,03,01,12,00,00. Raises ValueError for anything else."""
    try:
        if "," not in text:
            return parse_time(text)
        fields = text.split(",")[:_V3_TIME_FIELDS]
        year, month, day, hour, minute, second = (int(float(each)) for each in fields)
        return from_datetime(datetime(year, month, day, hour, minute, second))
    except (InputError, OverflowError) as error:
        raise ValueError(text) from error
