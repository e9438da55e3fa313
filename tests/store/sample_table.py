"""A small table with a column of every kind."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from noisemon.store.tables import Table, Time


class Grade(StrEnum):
    GOOD = "good"
    POOR = "poor"


@dataclass(frozen=True)
class Place:
    lat: float
    lon: float


class Reading(NamedTuple):
    station: str
    start: Time
    end: Time | None = None
    value: float | None = None
    pairs: int = 0
    accepted: bool | None = None
    grade: Grade = Grade.GOOD
    periods_s: list[float | None] | None = None
    place: Place | None = None
    raw: bytes | None = None


READINGS = Table("readings", "Readings.", Reading, key=("station", "start"), span=("start", "end"))
