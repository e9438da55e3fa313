"""What a SeedLink client has asked for, in the words of either protocol version."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from fnmatch import fnmatchcase

from noisemon.errors import InputError
from noisemon.times import EARLIEST, LATEST, from_datetime, parse_time


@dataclass
class Request:
    """One station pattern. With neither a sequence number nor a start, new packets are meant."""

    station: str = "*"
    selectors: list[str] = field(default_factory=list)
    sequence: int | None = None
    everything: bool = False
    start_ns: int = EARLIEST
    end_ns: int = LATEST

    def wants(self, channel: str) -> bool:
        network, station, location, code = channel.split(".")
        name = "_".join([location, *code])
        if not fnmatchcase(f"{network}_{station}", self.station):
            return False
        wanted = [fnmatchcase(name, s) for s in self.selectors if not s.startswith("!")]
        refused = any(fnmatchcase(name, s[1:]) for s in self.selectors if s.startswith("!"))
        return (any(wanted) or not wanted) and not refused

    def select(self, text: str, version: int) -> None:
        """Raises ValueError for a malformed selector."""
        if version == 4:
            self.selectors.append(text.split(":")[0].split(".")[0])
            return
        match = re.fullmatch(r"(!?)([\w?-]{2})?([\w?]{3})?(?:\.?[DECTLO])?", text)
        if not match:
            raise ValueError(text)
        location = "*" if match[2] in (None, "??") else match[2].strip("-")
        self.selectors.append(match[1] + "_".join([location, *(match[3] or "???")]))

    def ask(self, command: str, arguments: list[str], version: int) -> None:
        """Take in DATA, FETCH or TIME. Raises ValueError for malformed arguments."""
        if command != "TIME" and arguments:
            first, *arguments = arguments
            self.everything = first.upper() == "ALL"
            if not self.everything:
                self.sequence = int(first, 10 if version == 4 else 16)
        times = [_time(text) for text in arguments]
        if command == "TIME" and not times:
            raise ValueError("TIME needs a start")
        self.start_ns, self.end_ns = (*times, *(EARLIEST, LATEST)[len(times) :])


def _time(text: str) -> int:
    try:
        if "," not in text:
            return parse_time(text)
        year, month, day, hour, minute, second = (int(float(part)) for part in text.split(",")[:6])
        return from_datetime(datetime(year, month, day, hour, minute, second))
    except (InputError, OverflowError) as error:
        raise ValueError(text) from error
