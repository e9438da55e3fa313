"""How one station's response over the last day differs from what it was, by period."""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.history import LEAST_REFERENCE_TICKS, History, sum_of_days
from noisemon.science.diagnosis.monitor import levels_of
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.self_calibration import BandMatches, Phases, solve_phases
from noisemon.science.robust import median


class Gains(NamedTuple):
    """One station's gain against its usual one, by period from the shortest. NaN is unknown."""

    period_s: Array
    gain_db: Array
    sigma_db: Array


class StationPhases(NamedTuple):
    """One station's row of the `Phases`."""

    phases: Phases
    is_against_trusted: bool
    """Otherwise they are against most of its partners."""


def station_gains(history: History, station: int) -> Gains:
    """Its noise level against its partners' over the last day, less the usual difference.

    The periods are those of the levels, which each span an octave. Local noise raises them too.
    """
    day_ticks = history.network.day_ticks
    levels = levels_of(history)
    # The levels have been freed of a gain that is known, and that is just what is to be shown.
    known_db = history.believed(history.ring_ticks[-day_ticks:]).gain_db[station]
    gain_db = median(levels.anomaly_db[station, -day_ticks:] + known_db[:, None], axis=0)
    sigma_db = np.where(np.isfinite(gain_db), levels.lasting_sigma_db[station], np.nan)
    return Gains(history.network.level_periods_s, gain_db, sigma_db)


def station_phases(history: History, station: int) -> StationPhases:
    """Its phases over the last day, solved together with its partners'. It must have a pair.

    Known clock errors and reversals have been taken out. Stations that are kept out are let in.
    """
    layout = history.layout
    is_near = layout.with_partners(layout.mask([station]))
    rows = np.flatnonzero(is_near[layout.a] & is_near[layout.b])
    near, members = layout.part(rows)
    last_day = range(history.now + 1 - history.network.day_ticks, history.now + 1)
    recent = history.summed(last_day, rows, despite=is_near)
    reference = _reference_before(history, last_day.start, rows)
    floor_rad = Scatter.recalled(history).source_floor_rad
    matches = BandMatches.of(near, recent, reference, history.memory.colour, floor_rad)

    is_kept_out = np.asarray(history.believed(np.array(last_day)).kept_out.any(axis=1))
    has_data = near.at_both(recent.weight * reference.weight) > 0
    is_sound = (members != station) & ~is_kept_out[members] & has_data
    is_trusted = is_sound & history.network.trusted[members]
    phases = solve_phases(near, matches, is_trusted if is_trusted.any() else is_sound)
    place = np.searchsorted(members, station)
    return StationPhases(Phases(*(each[place] for each in phases)), bool(is_trusted.any()))


def _reference_before(history: History, tick: int, rows: Array) -> Stack:
    """The pairs' references without any data from that tick on. One too short to use is empty."""
    day_ticks = history.network.day_ticks
    numbers, days = history.stored_days(rows)
    is_earlier = numbers < tick // day_ticks
    traces, weight = sum_of_days(days, history.in_reference(days.weight) & is_earlier)
    # A pair with less than a day needs the hours between the last whole day and the tick.
    young = np.flatnonzero(weight < day_ticks)
    if len(young):
        rest = history.summed(range(tick - tick % day_ticks, tick), rows[young])
        traces[young] += rest.traces
        weight[young] += rest.weight
    is_ready = weight >= LEAST_REFERENCE_TICKS
    return Stack(traces * is_ready[:, None], weight * is_ready)
