"""Measure how far every pair's total stack has converged, and write that into the tables.

A backfill may have half a million pairs, so the figures stay in arrays until they are stored.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from noisemon.analyses.convergence.tables import CONVERGENCE, HISTORY, PAIRS, NoForecast
from noisemon.science.arrays import Array
from noisemon.science.convergence import Convergence, convergence, stability
from noisemon.science.lag_windows import WINDOWS
from noisemon.science.stack import Sums, combine
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.store.stacks import Stacks
from noisemon.store.state import State
from noisemon.times import DAY

MIN_STABILITY = 0.7
"""The least correlation of the newest days with all before them, for a stack to have converged.
A high SNR alone does not show that the waveform has settled (Chen 2014, ch. 5). A higher limit
would keep more pairs waiting on the noise of those few days."""

RECENT_DAYS = 7
"""How many of the newest days are compared with the rest, once there are twice as many."""

STAGE_GROWTH = 1.25
"""The history keeps one row for each growth of a stack by this factor, so that its size goes
with the logarithm of the time stacked."""

Columns: TypeAlias = Mapping[str, Array]
"""By the names of the tables' columns, arrays that broadcast to (pairs, components, bands)."""


class Basis(NamedTuple):
    """All that the tables depend on."""

    total_version: str | None
    target_snr: float


REPORTED = State[Basis | None]("reported", Basis | None, None)
"""What the tables were last written for."""


def update_report(project: Project, stacks: Stacks) -> None:
    """Write the tables again if the total stack or the target has changed.

    They live beside the stacks, so the caller holds the project's "correlate" lock.
    """
    basis = Basis(stacks.total_version, project.settings.stacks.target_snr)
    if basis == stacks.db.recall(REPORTED):
        return
    with stacks.db.writing():
        write_report(stacks, basis.target_snr)
        stacks.db.remember(REPORTED, basis)


def write_report(stacks: Stacks, target_snr: float) -> None:
    """Replace the present figures of every pair, and add them to the history."""
    pairs_table = Selection(PAIRS, stacks.db)
    bands_table = Selection(CONVERGENCE, stacks.db)
    history_table = Selection(HISTORY, stacks.db)
    total = stacks.total()
    recent_span = recent_days(stacks)
    pairs_table.delete()
    bands_table.delete()
    is_whole_band = np.arange(len(stacks.lag_windows.bands_s)) == 0
    for pair_ids in stacks.sheets(total.pair_ids):
        sums = total.only(pair_ids)
        recent = stacks.stack(*recent_span, pair_ids) if recent_span else stacks.empty
        columns = _key_columns(stacks, sums) | _figure_columns(stacks, sums, recent, target_snr)
        slots = np.broadcast_to(sums.slots[..., None], columns["snr"].shape)
        _store(pairs_table, columns, (slots > 0) & is_whole_band)
        _store(bands_table, columns, slots > 0)
        _store(history_table, columns, slots > 1)


def recent_days(stacks: Stacks) -> tuple[int, int] | None:
    """The span of the newest week, or of the newer half of the days if there are fewer than two
    weeks. None until there are two days."""
    days_ns = stacks.newest_days(2 * RECENT_DAYS)
    newer_half = days_ns[: len(days_ns) // 2]
    if not newer_half:
        return None
    return newer_half[-1], newer_half[0] + DAY


def _key_columns(stacks: Stacks, sums: Sums) -> dict[str, Array]:
    """The columns that say what a row is about."""
    pairs = stacks.pairs.of(sums.pair_ids)
    period_min_s, period_max_s = np.array(stacks.lag_windows.bands_s).T
    stacked_s = sums.seconds[..., None]
    growths = np.log(np.maximum(stacked_s, 1)) / np.log(STAGE_GROWTH)
    return {
        "station_a": pairs.station_a[:, None, None],
        "station_b": pairs.station_b[:, None, None],
        "component": np.array(stacks.components)[:, None],
        "distance_km": pairs.distance_km[:, None, None],
        "period_min_s": period_min_s,
        "period_max_s": period_max_s,
        "stacked_s": stacked_s,
        "stage": np.floor(growths).astype(int),
        "time": np.array(stacks.through_ns),
    }


def _figure_columns(
    stacks: Stacks, sums: Sums, recent: Sums, target_snr: float
) -> dict[str, Array]:
    """The columns that are measured. `recent` is the part of `sums` from the newest days."""
    distance_km = stacks.pairs.of(sums.pair_ids).distance_km
    figures = convergence(sums, distance_km, stacks.lag_windows, target_snr)
    if len(recent):
        likeness = _stability(stacks, sums, recent, distance_km)
    else:
        likeness = np.full(figures.snr.shape, np.nan)
    columns = {
        "snr": figures.snr,
        "onl": figures.onl,
        "onl_snr": figures.onl_snr,
        "needed_s": figures.needed_s,
        "fold": figures.fold,
        "asymmetry": figures.asymmetry,
        "stability": likeness,
        "converged": (figures.onl_snr >= target_snr) & (likeness >= MIN_STABILITY),
        "reason": _reasons(stacks, sums, figures, distance_km),
    }
    for index, window in enumerate(WINDOWS):
        columns[f"onl_{window}"] = figures.levels.onl[..., index]
    return columns


def _stability(stacks: Stacks, sums: Sums, recent: Sums, distance_km: Array) -> Array:
    """The correlation of the recent stack with that of all before it."""
    # The difference of two sums may be far smaller than either, so it is taken in float64.
    earlier = combine([sums], removed=[recent], dtype=np.float64)
    earlier_stack = earlier.aligned(sums.pair_ids).mean()
    recent_stack = recent.aligned(sums.pair_ids).mean()
    return stability(earlier_stack, recent_stack, distance_km, stacks.lag_windows)


def _reasons(stacks: Stacks, sums: Sums, figures: Convergence, distance_km: Array) -> Array:
    """Why the whole band has no forecast, or None, as (pairs, components, 1).

    Where several reasons hold, the most basic is written last.
    """
    needed_s = figures.needed_s[..., :1]
    reasons = np.full(needed_s.shape, None, object)
    reasons[np.isnan(needed_s)] = NoForecast.NO_SIGNAL.value
    reasons[sums.slots < 2] = NoForecast.ONE_SLOT.value
    reasons[~stacks.lag_windows.holds_signal(distance_km)] = NoForecast.TOO_FAR.value
    return reasons


def _store(rows: Selection[Any], columns: Columns, wanted: Array) -> None:
    """Store a row wherever the (pairs, components, bands) mask is true."""
    values = [
        np.broadcast_to(columns[name], wanted.shape)[wanted].tolist() for name in rows.table.columns
    ]
    # These are plain tuples in the columns' order, since millions of named ones are slow to make.
    rows.put_plain(zip(*values, strict=True))
