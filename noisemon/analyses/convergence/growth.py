"""The figures that a pair's stack had at each stage of its growth (Chen 2014, ch. 4)."""

from typing import NamedTuple

import numpy as np

from noisemon.analyses.convergence.pair_view import PairView
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.convergence import convergence
from noisemon.science.stack import Sums
from noisemon.times import DAY_S

BY_SLOT_S = 7 * DAY_S
"""The growth is followed slot by slot for this long, and then by the day. On a logarithmic axis
later slots could not be told apart, and each costs the reading of a file."""


class Growth(NamedTuple):
    """One component and band of a stack. The first axis is the stage of growth, oldest first.

    The figures are those of `noisemon.science.convergence.Convergence`.
    """

    stacked_days: Array
    snr: Array
    onl_snr: Array
    needed_s: Array
    onl: Array
    """(stages, lag windows)."""


def growth_of(view: PairView, target_snr: float) -> Growth:
    """Add up the pair's stored parts in order, and measure the stack after each."""
    parts = [part for part in _parts_in_order(view) if view.has_data(part)]
    if sum(part.slots[0, view.column] for part in parts) < 2:
        raise NotEnoughDataError(f"{view.name} needs at least two slots")
    stages = running_sums(parts, view.column)
    distance_km = np.repeat(view.pair.distance_km, len(stages))
    figures = convergence(stages, distance_km, view.stacks.lag_windows, target_snr)
    return Growth(
        stacked_days=stages.seconds[:, 0] / DAY_S,
        snr=figures.snr[:, 0, view.band],
        onl_snr=figures.onl_snr[:, 0, view.band],
        needed_s=figures.needed_s[:, 0, view.band],
        onl=figures.levels.onl[:, 0, view.band],
    )


def _parts_in_order(view: PairView) -> list[Sums]:
    """The pair's corrected sums: months, and then days or, early on, their slots."""
    stacks = view.stacks
    pair_ids = view.pair.ids
    parts = [month.sums for month in stacks.pieces("month", pair_ids=pair_ids)]
    for day in stacks.pieces("day", pair_ids=pair_ids):
        if not view.has_data(day.sums):
            continue
        has_enough_parts = len(parts) * stacks.profile.slot_s > BY_SLOT_S
        if stacks.age_of(day.start_ns) or has_enough_parts:
            parts.append(day.sums)
            continue
        for slot in stacks.pieces("slot", day.start_ns, day.end_ns, pair_ids):
            corrected = stacks.adjusted(slot.sums, stacks.adjustments(slot.start_ns))
            parts.append(corrected.read())
    return parts


def running_sums(parts: list[Sums], column: int) -> Sums:
    """From the sums of one pair, those of one component up to and including each part.

    Each stage takes the place of a pair, so that all stages are measured in one call.
    """
    totals = []
    for of_each_part in zip(*(part.additive_parts for part in parts), strict=True):
        of_component = np.concatenate(of_each_part)[:, [column]]
        totals.append(np.cumsum(of_component, axis=0, dtype=float))
    return Sums(np.arange(len(parts)), *totals)
