"""A pair's correlations as arrays."""

from itertools import islice
from typing import Annotated, Literal, NamedTuple

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from noisemon.errors import InputError, NotEnoughDataError
from noisemon.science.stack import Sums
from noisemon.store.pairs import Pairs
from noisemon.store.stacks import Stacks
from noisemon.times import iso
from noisemon.views.plot import span_of
from noisemon.web.access import TheProject

router = APIRouter(prefix="/correlations/{one}/{other}", tags=["correlations"])

MAX_SAMPLES = 1_000_000
"""A page of a series holds about this many, which is some 20 MB of JSON."""

LONGEST_ROLLING_S = 10**9
"""About 30 years, so that the stack's start is still a time in nanoseconds."""


class Described(BaseModel):
    """Which correlation it is, and its lags."""

    station_a: str = Field(description="The first in sort order, whichever the address gave first")
    station_b: str
    component: str
    distance_km: float
    lag_s: list[float] = Field(description="A positive lag is from A to B")


class Stack(Described):
    """The mean correlation at each lag."""

    stacked_s: float
    values: list[float]


class Piece(BaseModel):
    """One slot, day or month."""

    start: str
    end: str
    stacked_s: float
    values: list[float]


class Series(Described):
    """One page of pieces."""

    pieces: list[Piece]
    next_start: str | None = Field(description="The `start` that gives the next page, if any")


class _Found(NamedTuple):
    pair: Pairs
    column: int
    """The component's place in the stacks."""
    described: Described


def _find(stacks: Stacks, one: str, other: str, component: str) -> _Found:
    pair_id = stacks.pairs.find(one.upper(), other.upper())
    component = component.upper()
    if pair_id is None:
        raise NotEnoughDataError(f"{one} and {other} are not a pair of the profile {stacks.name}")
    if component not in stacks.components:
        raise InputError(f"component {component!r} is not among {', '.join(stacks.components)}")
    pair = stacks.pairs.of(np.array([pair_id]))
    described = Described(
        station_a=pair.station_a[0],
        station_b=pair.station_b[0],
        component=component,
        distance_km=pair.distance_km[0],
        lag_s=stacks.lag_windows.lags_s.tolist(),
    )
    return _Found(pair, stacks.components.index(component), described)


def _holds(sums: Sums, column: int) -> bool:
    return bool(sums.slots[:, column].any())


@router.get("", summary="The total stack, the reference, a rolling stack, or that of a span")
def stack(
    project: TheProject,
    one: str,
    other: str,
    component: str = "ZZ",
    start: str = "",
    end: str = "",
    rolling_s: Annotated[int | None, Query(ge=1, le=LONGEST_ROLLING_S)] = None,
    reference: bool = False,
    profile: str | None = None,
) -> Stack:
    """Without a choice, the total. All are corrected for known station faults."""
    choices = [choice for choice in (start or end, rolling_s, reference) if choice]
    if len(choices) > 1:
        raise InputError("give only one of rolling_s, reference, and a span")
    stacks = project.stacks(profile)
    pair, column, described = _find(stacks, one, other, component)
    if start or end:
        sums = stacks.stack(*span_of({"start": start, "end": end}), pair.ids)
    elif rolling_s:
        sums = stacks.rolling(rolling_s, pair.ids)
    else:
        sums = stacks.reference(pair.ids) if reference else stacks.total(pair.ids)
    if not _holds(sums, column):
        raise NotEnoughDataError("that stack has no data")
    values = sums.mean()[0, column].tolist()
    return Stack(**dict(described), stacked_s=sums.seconds[0, column], values=values)


@router.get("/series", summary="Slots as recorded, or corrected days or months, oldest first")
def series(
    project: TheProject,
    one: str,
    other: str,
    component: str = "ZZ",
    tier: Literal["slot", "day", "month"] = "slot",
    start: str = "",
    end: str = "",
    profile: str | None = None,
) -> Series:
    """A long series comes in pages."""
    stacks = project.stacks(profile)
    pair, column, described = _find(stacks, one, other, component)
    stored = stacks.pieces(tier, *span_of({"start": start, "end": end}), pair.ids)
    held = (piece for piece in stored if _holds(piece.sums, column))
    page_length = max(MAX_SAMPLES // len(described.lag_s), 1)
    pieces = [
        Piece(
            start=iso(piece.start_ns),
            end=iso(piece.end_ns),
            stacked_s=piece.sums.seconds[0, column],
            values=piece.sums.mean()[0, column].tolist(),
        )
        for piece in islice(held, page_length)
    ]
    following = next(held, None)
    next_start = iso(following.start_ns) if following else None
    return Series(**dict(described), pieces=pieces, next_start=next_start)
