"""Find data in an archive's index that lie years away from the rest of the network's."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.health.stamps.offsets import ROLLOVER_NS
from noisemon.errors import InputError
from noisemon.formats.records import ends_ns
from noisemon.formats.waveforms import index_file
from noisemon.science.sensors import station_of
from noisemon.store.holdings import Held, Holdings
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST

_APART_NS = 366 * DAY
"""A longer break in all data parts two eras. A network that records every summer stays in one."""

_BRIEF_NS = 2 * DAY
"""An era this short may be a rollover of all stations at once, and is examined whatever its size.

Examining longer ones would read more of the index, and mistake more real campaigns.
"""

_ROLLOVER_OFFSETS_NS = (-ROLLOVER_NS, -2 * ROLLOVER_NS, ROLLOVER_NS)
"""The offsets that are tried, in this order. A receiver that misses a rollover falls behind."""

_STORED_TIMES = np.iinfo(np.int64)
"""The index can hold any such time, and a wild one may lie beyond EARLIEST or LATEST."""


class Stray(NamedTuple):
    """A station's data with wild stamps, which run from `start_ns` to `end_ns`."""

    station: str
    start_ns: int
    end_ns: int
    offset_ns: int | None = None
    """Stamp minus true time, if that is known."""

    @property
    def recorded_ns(self) -> int | None:
        """The true time of the start, if that is known."""
        return self.start_ns - self.offset_ns if self.offset_ns else None


class _Era(NamedTuple):
    """Days with data that no break of over a year parts. Both times are the starts of days."""

    first_day_ns: int
    last_day_ns: int

    @property
    def length_ns(self) -> int:
        return self.last_day_ns - self.first_day_ns

    @property
    def end_ns(self) -> int:
        return self.last_day_ns + DAY


def find_strays(project: Project, holdings: Holdings) -> list[Stray]:
    """The data of each station in each era that has at most half the stations of the main one.

    The main era has the most stations, and of two with as many it is the longer. Old data under
    an epoch with a start date are spared as a real campaign, unless they fit a rollover or share
    a file with the network's data.
    """
    eras = list(_eras(holdings))
    if len(eras) <= 1:
        return []
    sizes = {era: _station_count(holdings, era) for era in eras}
    main = max(eras, key=lambda era: (sizes[era], era.length_ns))
    proper = [era for era in eras if era == main or sizes[era] > sizes[main] / 2]
    strays: list[Stray] = []
    for era in eras:
        if era != main and (era not in proper or era.length_ns <= _BRIEF_NS):
            strays += _strays_in(project, holdings, era, main, proper)
    return strays


def _eras(holdings: Holdings) -> Iterator[_Era]:
    """It takes a few look-ups for each year of the archive."""
    first_day_ns = holdings.first_day_after(_STORED_TIMES.min)
    while first_day_ns is not None:
        last_day_ns = _last_day_of_era(holdings, first_day_ns)
        yield _Era(first_day_ns, last_day_ns)
        first_day_ns = holdings.first_day_after(last_day_ns)


def _last_day_of_era(holdings: Holdings, day_ns: int) -> int:
    while True:
        further_ns = holdings.last_day_until(min(day_ns + _APART_NS, _STORED_TIMES.max))
        if further_ns is None or further_ns <= day_ns:
            return day_ns
        day_ns = further_ns


def _station_count(holdings: Holdings, era: _Era) -> int:
    """How many there are on the first, a middle and the last day together. The future has none."""
    if era.first_day_ns >= time.time_ns():
        return 0
    middle_day_ns = holdings.last_day_until(era.first_day_ns + era.length_ns // 2)
    days_ns = [era.first_day_ns, middle_day_ns or era.first_day_ns, era.last_day_ns]
    return len({station_of(channel) for channel in holdings.channels_on(days_ns)})


def _strays_in(
    project: Project, holdings: Holdings, era: _Era, main: _Era, proper: Sequence[_Era]
) -> Iterator[Stray]:
    """In an era that is itself `proper`, only data whose true time is known are stray."""
    files_by_station = defaultdict(list)
    for file in holdings.files_on(era.first_day_ns, era.last_day_ns):
        files_by_station[station_of(file.channel)].append(file)
    other_eras = [each for each in proper if each != era]
    for station in sorted(files_by_station.keys() & project.metadata.sites().keys()):
        files = files_by_station[station]
        oldest = files[0]
        stray = Stray(station, oldest.start_ns, max(file.end_ns for file in files))
        offset_ns = _offset_by_rollover(stray, other_eras) or _offset_in_file(
            holdings, oldest, main
        )
        if offset_ns or not (era in proper or _is_campaign(project, stray, main)):
            yield stray._replace(offset_ns=offset_ns)


def _offset_by_rollover(stray: Stray, eras: Sequence[_Era]) -> int | None:
    """The rollover, if any, whose undoing moves the data into one of the eras."""
    for offset_ns in _ROLLOVER_OFFSETS_NS:
        start_ns = stray.start_ns - offset_ns
        end_ns = stray.end_ns - offset_ns
        if any(start_ns < era.end_ns and end_ns > era.first_day_ns for era in eras):
            return offset_ns
    return None


def _offset_in_file(holdings: Holdings, wild: Held, main: _Era) -> int | None:
    """Where a file holds both, the wild records were recorded after the good ones before them."""
    if not holdings.file_has_data_on(wild.path, main.first_day_ns, main.last_day_ns):
        return None
    try:
        headers = index_file(holdings.root / wild.path).of(wild.channel)
    except (OSError, InputError):
        return None
    starts_ns = headers["start_ns"]
    good_records = np.flatnonzero((starts_ns >= main.first_day_ns) & (starts_ns < main.end_ns))
    wild_records = np.flatnonzero(starts_ns == wild.start_ns)
    if not (good_records.size and wild_records.size):
        return None
    earlier_records = good_records[good_records < wild_records[0]]
    if earlier_records.size:
        recorded_ns = ends_ns(headers[earlier_records])[-1]
    else:
        recorded_ns = starts_ns[good_records[0]]
    return wild.start_ns - int(recorded_ns)


def _is_campaign(project: Project, stray: Stray, main: _Era) -> bool:
    """Whether the data are older than the network's, and lie in an epoch with a start date."""
    if stray.end_ns >= main.first_day_ns:
        return False
    epochs = [epoch for epoch in project.metadata.epochs() if epoch.station == stray.station]
    return any(EARLIEST < epoch.start_ns <= stray.start_ns < epoch.end_ns for epoch in epochs)
