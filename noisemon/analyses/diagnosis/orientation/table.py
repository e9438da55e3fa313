"""The table of orientations, and how often it is written."""

from typing import NamedTuple

from noisemon.store.tables import Table, Time
from noisemon.times import HOUR_S

RUN_EVERY_S = 6 * HOUR_S
"""Each run stacks nine components of every pair. This trades that cost against an alert's delay."""


class Orientation(NamedTuple):
    """The true minus the stated azimuth of a station's horizontals, clockwise.

    It rests on the data of `pairs` pairs from `start` to `end`. Without an error, `reason` says
    why there is none, such as exchanged channels. Beside one, it says what else would give it.
    """

    station: str
    error_deg: float | None
    sigma_deg: float | None
    pairs: int
    start: Time
    end: Time
    reason: str | None


ORIENTATION = Table(
    "orientation",
    "Each station's true minus stated azimuth, clockwise, from up to two weeks of data.",
    Orientation,
    key=("station",),
    span=("start", "end"),
)
