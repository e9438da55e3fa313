"""Faults that are older than the references: static clock errors, and reversals."""

import numpy as np

from noisemon.analyses.diagnosis.clock import history
from noisemon.analyses.diagnosis.clock.state import (
    NO_STATIC_OFFSET,
    STATIC_OFFSETS,
    STATIC_STAGE,
    StaticOffset,
)
from noisemon.analyses.diagnosis.clock.tables import CLOCK, STATIC, SegmentKind, StaticEstimate
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.science.clock.polarity import old_reversals
from noisemon.science.clock.symmetry import static_errors


def find_inherited_faults(watch: Watch, now_ns: int) -> None:
    """Each time that references have doubled in length.

    Significant static errors are kept as STATIC_OFFSETS, each with its sigma, and earlier rows
    of the clock table get them too. A reversal is taken into the monitor's own signs.
    """
    memory, layout, db = watch.monitor.memory, watch.monitor.layout, watch.project.results.db
    stage = int(np.log2(np.maximum(2.2 * memory.weight / watch.day_ticks, 1)).astype(int).sum())
    if stage == db.recall(STATIC_STAGE):
        return
    db.remember(STATIC_STAGE, stage)
    offset = np.isin(watch.codes, list(_update_static_errors(watch, now_ns)))
    in_step = ~(offset[layout.a] | offset[layout.b])
    for station in old_reversals(layout, memory.reference * in_step[:, None]):
        if not watch.trusted[station]:
            watch.monitor.invert(station)
            if memory.track_sign[station] < 0:
                history.open_segment(
                    watch, watch.codes[station], SegmentKind.REVERSAL, None, reversal=True
                )


def _update_static_errors(watch: Watch, now_ns: int) -> dict[str, StaticOffset]:
    db, threshold_s = watch.project.results.db, watch.project.settings.clock.threshold_s
    errors = static_errors(watch.monitor.layout, watch.monitor.memory.reference)
    table = watch.project.table(STATIC)
    table.delete()
    table.put(
        StaticEstimate(
            station=watch.codes[each.station],
            error_s=each.error_s,
            sigma_s=each.sigma_s,
            pairs=each.pairs,
            time=now_ns,
        )
        for each in errors
    )
    before = db.recall(STATIC_OFFSETS)
    found = {}
    for each in errors:
        significant = abs(each.error_s) > max(threshold_s, threshold_s / 2 + 4 * each.sigma_s)
        if significant and not watch.trusted[each.station]:
            found[watch.codes[each.station]] = StaticOffset(each.error_s, each.sigma_s)
    for station in found.keys() | before.keys():
        new_s = found.get(station, NO_STATIC_OFFSET).error_s
        old_s = before.get(station, NO_STATIC_OFFSET).error_s
        watch.project.table(CLOCK).where(station=station).add_to("error_s", new_s - old_s)
    db.remember(STATIC_OFFSETS, found)
    return found
