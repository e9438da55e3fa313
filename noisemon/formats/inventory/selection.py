"""Choose channels by patterns such as XX.*.*.BH? and !XX.BAD.*."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from noisemon.science.sensors import ANY_BAND, ANY_CHANNEL

_CODES_IN_NAME = 4
"""Network, station, location and channel."""

_CHANNEL_CODE_LETTERS = 3
"""Band, instrument and orientation."""


def selected(channel: str, patterns: Iterable[str]) -> bool:
    """Whether the channel matches a plain pattern, if there is any, and none that begins with !.

    Case does not matter. A site without channels is judged by the network and station parts of
    the plain patterns, and a sensor that stands for every band by all but their band letter.
    """
    name = channel.upper()
    matches = []
    for pattern in map(str.upper, patterns):
        if not pattern.startswith("!"):
            matches.append(fnmatchcase(name, _widened(pattern, name)))
        elif fnmatchcase(name, pattern.lstrip("!")):
            return False
    return any(matches) or not matches


def _widened(pattern: str, channel: str) -> str:
    """The pattern with wildcards wherever the channel's own name has them."""
    codes = pattern.split(".")
    if len(codes) != _CODES_IN_NAME:
        return pattern
    network, station, location, code = codes
    if channel.endswith(ANY_CHANNEL):
        return f"{network}.{station}.*.*"
    if channel[-_CHANNEL_CODE_LETTERS] == ANY_BAND and len(code) == _CHANNEL_CODE_LETTERS:
        return f"{network}.{station}.{location}.{ANY_BAND}{code[1:]}"
    return pattern
