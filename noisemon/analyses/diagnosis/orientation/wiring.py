"""Which mistake of wiring a reflection is, in the names of the station's own channels."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from noisemon.science.angles import RIGHT_ANGLE_DEG, azimuth_of_deg, wrap_signed_deg
from noisemon.science.sensors import Epoch, in_force

MATCH_SIGMAS = 3
"""A mistake is named alone if the turn that it leaves is within the threshold, or this many sigmas.
A sensor that is not turned is then called turned once in 370."""


class Horizontal(NamedTuple):
    """The last letter of a channel's code, and its stated azimuth."""

    letter: str
    azimuth_deg: float


class Horizontals(NamedTuple):
    """A sensor's two horizontal channels."""

    first: Horizontal = Horizontal("N", 0)
    second: Horizontal = Horizontal("E", RIGHT_ANGLE_DEG)


class Mistake(NamedTuple):
    """A mistake as a clause, and the clockwise turn of the sensor that is needed beside it."""

    clause: str
    turn_deg: float


def stated_horizontals(
    epochs: Iterable[Epoch], sensors: Mapping[str, str], time_ns: int
) -> dict[str, Horizontals]:
    """By station, the horizontals of its sensor in `sensors`, or else of another that is described.

    A sensor is a prefix such as NET.STA.00.BH. A station that is left out has N and E.
    """
    by_sensor: dict[str, list[Horizontal]] = defaultdict(list)
    stations = {}
    for epoch in in_force(epochs, time_ns):
        direction = epoch.direction
        if direction is not None and not epoch.is_vertical:
            azimuth_deg = float(azimuth_of_deg(direction.east, direction.north))
            by_sensor[epoch.channel[:-1]].append(Horizontal(epoch.channel[-1], azimuth_deg))
            stations[epoch.channel[:-1]] = epoch.station
    found = {}
    for sensor, channels in by_sensor.items():
        station = stations[sensor]
        is_wanted = station not in found or sensor == sensors.get(station)
        if is_wanted and len(channels) == len(Horizontals._fields):
            channels.sort(key=lambda channel: (channel.letter == "E", channel.letter))
            found[station] = Horizontals(*channels)
    return found


def plain_mistake(
    channels: Horizontals, mirror_deg: float, sigma_deg: float, threshold_deg: float
) -> str | None:
    """The exchange or reversal that gives this mirror angle with no turn worth telling, if any."""
    first, second = channels
    # An exchange mirrors the motion in the line midway between the two channels.
    turn_deg = float(wrap_signed_deg(mirror_deg - first.azimuth_deg - second.azimuth_deg))
    exchange = Mistake(f"{first.letter} and {second.letter} are exchanged", turn_deg)
    nearest = _least_turned([exchange, *_reversals(channels, mirror_deg)])
    is_plain = abs(nearest.turn_deg) <= max(threshold_deg, MATCH_SIGMAS * sigma_deg)
    return nearest.clause if is_plain else None


def describe_reflection(
    channels: Horizontals, mirror_deg: float, sigma_deg: float, threshold_deg: float
) -> str:
    """A clause that says what is wrong with horizontals that have this mirror angle."""
    plain = plain_mistake(channels, mirror_deg, sigma_deg, threshold_deg)
    if plain:
        return plain
    clause, turn_deg = _least_turned(_reversals(channels, mirror_deg))
    return (
        "one horizontal is reversed, and the pair is also turned: "
        f"by {describe_turn(turn_deg, sigma_deg)} if {clause}"
    )


def describe_turn(turn_deg: float, sigma_deg: float) -> str:
    """For example, "28 ± 5 degrees anticlockwise"."""
    sense = "clockwise" if turn_deg > 0 else "anticlockwise"
    return f"{abs(turn_deg):.0f} ± {sigma_deg:.0f} degrees {sense}"


def _reversals(channels: Horizontals, mirror_deg: float) -> list[Mistake]:
    """Reversing one channel mirrors the motion in the line of the other."""
    mistakes = []
    for wrong, kept in (channels, channels[::-1]):
        turn_deg = float(wrap_signed_deg(mirror_deg - 2 * kept.azimuth_deg))
        mistakes.append(Mistake(f"{wrong.letter} is reversed", turn_deg))
    return mistakes


def _least_turned(mistakes: Iterable[Mistake]) -> Mistake:
    return min(mistakes, key=lambda mistake: abs(mistake.turn_deg))
