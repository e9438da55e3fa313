"""Read the archive again, for a station whose clock is wrong by more than the stored lags.

Nothing here writes. Only slots that have ended by `now_ns` are read, so a backfill sees no more
than live operation does. A file that is missing or unreadable gives no data.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from noisemon.pipeline.correlation.network import stations_between
from noisemon.pipeline.correlation.series import SlotSeries, correlate_slot
from noisemon.pipeline.correlation.station import Prepared, Station, StationReader
from noisemon.science.arrays import Array
from noisemon.science.recipe import Recipe
from noisemon.science.stack import Sums, combine
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import ceil_to, floor_to


class Verticals(NamedTuple):
    """Stations' normalised and whitened verticals, placed by their stamps on the profile's grid."""

    start_ns: int
    """The time of the first sample."""
    samples: Array
    """(stations, times) float32, and zero where it is not valid."""
    valid: Array
    """(stations, times), false in gaps and in the tapers beside them."""


class _EarlierReader(StationReader):
    """Gives for each slot the records that are stamped `earlier_ns` before it."""

    def __init__(self, station: Station, recipe: Recipe, slots_ns: range, earlier_ns: int) -> None:
        super().__init__(station, recipe, slots_ns.start - earlier_ns, slots_ns.stop - earlier_ns)
        self._earlier_ns = earlier_ns

    def prepare(self, slot_ns: int) -> Prepared:
        """Prepare a slot's length of the earlier records."""
        return super().prepare(slot_ns - self._earlier_ns)


def correlate_restamped(
    project: Project,
    pairs: Pairs,
    errors_ns_by_station: Mapping[str, int],
    start_ns: int,
    end_ns: int,
    now_ns: int,
) -> Sums:
    """The main profile's sums over a span's slots, with each station's clock error taken out.

    An error is stamp minus true time, and a station that is not named has none. Without errors,
    the result is the sum of the stored slots. Pairs without common data are left out.

    The span is in the stamps of whichever station of a pair stamps later, so that neither is read
    after `end_ns`. With errors e_A and e_B, the slot at t holds the true times from
    t - max(e_A, e_B). So for one station that is late by E, its partners are read E before the
    span; and for one that is early by E, it is itself read E before the span.
    """
    stacks = project.stacks()
    slots_ns = _whole_slots(stacks, start_ns, min(end_ns, now_ns))
    total = stacks.empty
    if not slots_ns or not len(pairs):
        return total
    errors_a_ns = np.array([errors_ns_by_station.get(code, 0) for code in pairs.station_a])
    errors_b_ns = np.array([errors_ns_by_station.get(code, 0) for code in pairs.station_b])
    later_errors_ns = np.maximum(errors_a_ns, errors_b_ns)
    widest_ns = int(np.abs(errors_a_ns - errors_b_ns).max())
    stations = _stations(project, slots_ns.start - widest_ns, slots_ns.stop)

    # Pairs whose later stations have the same error cover the same true times, and share readers.
    for later_error_ns in np.unique(later_errors_ns).tolist():
        group = pairs.rows(later_errors_ns == later_error_ns)
        members = {*group.station_a, *group.station_b}
        readers = []
        for station in stations:
            if station.code in members:
                earlier_ns = later_error_ns - errors_ns_by_station.get(station.code, 0)
                readers.append(_EarlierReader(station, stacks.recipe, slots_ns, earlier_ns))
        for slot_ns in slots_ns:
            series = SlotSeries(readers, stacks.recipe, slot_ns)
            total = combine([total, correlate_slot(series, group, stacks.lag_windows)])
    return total


def prepared_verticals(
    project: Project, stations: Sequence[str], start_ns: int, end_ns: int, now_ns: int
) -> Verticals:
    """The stations' verticals over a span's whole slots, as a profile of verticals prepares them.

    The settings are the main profile's, and the rows are in the order of `stations`. The slots
    that end after `now_ns` are not valid, and nor is a station that the profile does not know.
    """
    stacks = project.stacks()
    # Leaving the horizontals out saves two thirds of the work.
    recipe = replace(stacks.recipe, horizontals=False)
    slots_ns = _whole_slots(stacks, start_ns, end_ns)
    ended_ns = _whole_slots(stacks, start_ns, min(end_ns, now_ns))
    shape = (len(stations), len(slots_ns) * recipe.slot_samples)
    verticals = Verticals(slots_ns.start, np.zeros(shape, np.float32), np.zeros(shape, bool))
    by_code = {each.code: each for each in _stations(project, ended_ns.start, ended_ns.stop)}
    for row, code in enumerate(stations):
        if code in by_code:
            reader = StationReader(by_code[code], recipe, ended_ns.start, ended_ns.stop)
            _fill_row(verticals, row, reader, ended_ns)
    return verticals


def _fill_row(verticals: Verticals, row: int, reader: StationReader, slots_ns: range) -> None:
    """Prepare a station's slots, of which the first is at the start of `verticals`."""
    slot_samples = reader.recipe.slot_samples
    for index, slot_ns in enumerate(slots_ns):
        motion = reader.prepare(slot_ns).motion
        if motion is not None:
            times = slice(index * slot_samples, (index + 1) * slot_samples)
            verticals.samples[row, times] = motion.samples[0]
            verticals.valid[row, times] = motion.valid[0]


def _whole_slots(stacks: Stacks, start_ns: int, end_ns: int) -> range:
    """The starts of the slots that lie wholly in a span. Its `stop` is the end of the last."""
    slot_ns = stacks.slot_ns
    return range(ceil_to(start_ns, slot_ns), floor_to(end_ns, slot_ns), slot_ns)


def _stations(project: Project, start_ns: int, end_ns: int) -> list[Station]:
    """The main profile's stations, with the files that a span and its pads need."""
    stacks = project.stacks()
    pad_ns = stacks.recipe.pad_ns
    return stations_between(project, stacks, start_ns - pad_ns, end_ns + pad_ns)
