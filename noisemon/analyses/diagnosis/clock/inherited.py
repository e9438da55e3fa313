"""Faults that are older than the references: static clock errors, and reversals."""

import numpy as np

from noisemon.analyses.diagnosis.clock import history
from noisemon.analyses.diagnosis.clock.tables import CLOCK, STATIC
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.science.clock.polarity import old_reversals
from noisemon.science.clock.symmetry import static_errors


def find_inherited_faults(watch: Watch, now_ns: int) -> None:
    """Each time that references have doubled in length.

    Significant static errors are kept as "clock_static", each with its sigma, and earlier rows
    of the clock table get them too. A reversal is taken into the monitor's own signs.
    """
    memory, layout, db = watch.monitor.memory, watch.monitor.layout, watch.project.results.db
    stage = int(np.log2(np.maximum(2.2 * memory.weight / watch.day_ticks, 1)).astype(int).sum())
    if stage == db.recall("clock_static_stage", 0):
        return
    db.remember("clock_static_stage", stage)
    offset = np.isin(watch.codes, list(_update_static_errors(watch, now_ns)))
    in_step = ~(offset[layout.a] | offset[layout.b])
    for station in old_reversals(layout, memory.reference * in_step[:, None]):
        if not watch.trusted[station]:
            watch.monitor.invert(station)
            if memory.track_sign[station] < 0:
                history.open_segment(watch, watch.codes[station], "reversal", None, reversal=True)


def _update_static_errors(watch: Watch, now_ns: int) -> dict[str, list[float]]:
    db, threshold_s = watch.project.results.db, watch.project.settings.clock.threshold_s
    errors = static_errors(watch.monitor.layout, watch.monitor.memory.reference)
    STATIC.delete(db)
    STATIC.put(db, [vars(e) | {"station": watch.codes[e.station], "time": now_ns} for e in errors])
    before, found = db.recall("clock_static", {}), {}
    for each in errors:
        significant = abs(each.error_s) > max(threshold_s, threshold_s / 2 + 4 * each.sigma_s)
        if significant and not watch.trusted[each.station]:
            found[watch.codes[each.station]] = [each.error_s, each.sigma_s]
    CLOCK.ensure(db)
    for station in found.keys() | before.keys():
        change_s = found.get(station, [0])[0] - before.get(station, [0])[0]
        db.run("update clock set error_s = error_s + ? where station = ?", change_s, station)
    db.remember("clock_static", found)
    return found
