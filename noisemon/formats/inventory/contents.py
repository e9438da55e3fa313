"""What the readers of metadata find."""

from dataclasses import dataclass, field

from noisemon.formats.responses import Tabulated
from noisemon.science.sensors import Epoch, station_of
from noisemon.times import EARLIEST, LATEST


@dataclass(frozen=True)
class Problem:
    """Something that the user should know. `station` is blank if it concerns no single one.

    `doubtful` is false for a plain statement of what the user chose.
    """

    station: str
    message: str
    doubtful: bool = True


@dataclass
class Inventory:
    """The epochs of a network's channels, and the problems met in reading them."""

    epochs: list[Epoch] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def warn(self, channel: str, message: str) -> None:
        """Note a problem. `message` completes a sentence that begins with the channel's name."""
        self.problems.append(Problem(station_of(channel), f"{channel} {message}"))


@dataclass(frozen=True)
class ChannelResponse:
    """One response from a RESP or pole-zero file, of which `source` is the name.

    `site` is the latitude and longitude, where the file gives them. A pole-zero response is
    `analogue`: it holds for the sensor at any sample rate.
    """

    channel: str
    source: str
    tabulated: Tabulated
    start_ns: int = EARLIEST
    end_ns: int = LATEST
    site: tuple[float, float] | None = None
    azimuth_deg: float | None = None
    analogue: bool = False
