"""Find data in an archive's index that lie years away from the rest of the network's."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from noisemon.errors import InputError
from noisemon.formats.records import ends_ns
from noisemon.formats.waveforms import index_file
from noisemon.science.sensors import station_of
from noisemon.store.holdings import Holdings
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST

ROLLOVER_NS = 1024 * 7 * DAY
_APART_NS = 366 * DAY

Span = tuple[int, int]


@dataclass(frozen=True)
class Stray:
    """A station's data with wild stamps. `offset_ns` is stamp minus true time, if known."""

    station: str
    start_ns: int
    end_ns: int
    offset_ns: int | None = None


def find_strays(project: Project, holdings: Holdings) -> list[Stray]:
    """Days that no year separates form an era. One with at most half the stations is stray.

    Old data under an epoch with a start date are spared as a real campaign, unless they fit a
    rollover or share a file with the network's data. Without a majority, the longer era is right.
    """
    eras = list(_eras(holdings))
    if len(eras) < 2:
        return []
    sizes = {era: _stations(holdings, era) if era[0] < time.time_ns() else 0 for era in eras}
    largest = max(eras, key=lambda era: (sizes[era], era[1] - era[0]))
    proper = [era for era in eras if era == largest or 2 * sizes[era] > sizes[largest]]
    sql = "select channel, path, min(start), max(end) from spans where day between ? and ?"
    sites, found = project.metadata.sites(), list[Stray]()
    for era in (era for era in eras if era != largest):
        files: dict[str, list[tuple[str, str, int, int]]] = {}
        brief = era not in proper or era[1] - era[0] <= 2 * DAY
        for row in holdings.db.tuples(f"{sql} group by 1, 2 order by 3", *era) if brief else ():
            files.setdefault(station_of(row[0]), []).append(row)
        for station in sorted(files.keys() & sites.keys()):
            own = files[station]
            stray = Stray(station, own[0][2], max(row[3] for row in own))
            offset_ns = _rollover(stray, [e for e in proper if e != era]) or _place_in_file(
                holdings, own[0], largest
            )
            if offset_ns or not (era in proper or _is_campaign(project, stray, largest)):
                found.append(replace(stray, offset_ns=offset_ns))
    return found


def _eras(holdings: Holdings) -> Iterator[Span]:
    """The first and last day of each. It takes a few look-ups for each year of the archive."""
    following = "select min(day) from spans where day > ?"
    latest = "select max(day) from spans where day <= ?"
    first = holdings.db.value(following, -(2**63))
    while first is not None:
        last = first
        while (further := holdings.db.value(latest, min(last + _APART_NS, 2**63 - 1))) > last:
            last = further
        yield first, last
        first = holdings.db.value(following, last)


def _stations(holdings: Holdings, era: Span) -> int:
    """How many there are on the first, a middle and the last day together."""
    middle = holdings.db.value("select max(day) from spans where day <= ?", sum(era) // 2)
    sql = "select distinct channel from spans where day in (?, ?, ?)"
    return len({station_of(channel) for (channel,) in holdings.db.tuples(sql, *era, middle)})


def _rollover(stray: Stray, eras: list[Span]) -> int | None:
    for offset_ns in (-ROLLOVER_NS, -2 * ROLLOVER_NS, ROLLOVER_NS):
        start_ns, end_ns = stray.start_ns - offset_ns, stray.end_ns - offset_ns
        if any(start_ns < last + DAY and end_ns > first for first, last in eras):
            return offset_ns
    return None


def _place_in_file(holdings: Holdings, row: tuple[str, str, int, int], era: Span) -> int | None:
    """Where a file holds both, the wild records were recorded after the sound ones before them."""
    channel, path, start_ns, _ = row
    if not holdings.db.value(
        "select 1 from spans where path = ? and day between ? and ?", path, *era
    ):
        return None
    try:
        headers = index_file(holdings.root / path).of(channel)
    except (OSError, InputError):
        return None
    sound = (headers["start_ns"] >= era[0]) & (headers["start_ns"] < era[1] + DAY)
    if not (sound.any() and (wild := headers["start_ns"] == start_ns).any()):
        return None
    first = int(wild.argmax())
    before = ends_ns(headers[:first][sound[:first]])
    return start_ns - int(before[-1] if len(before) else headers["start_ns"][sound][0])


def _is_campaign(project: Project, stray: Stray, era: Span) -> bool:
    return stray.end_ns < era[0] and any(
        epoch.station == stray.station
        and EARLIEST < epoch.start_ns <= stray.start_ns < epoch.end_ns
        for epoch in project.metadata.epochs()
    )
