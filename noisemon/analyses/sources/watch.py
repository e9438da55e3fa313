"""Follow the noise as data time passes, for the alerts and for the clock and dv/v estimates.

This job keeps "noise_direction" in the results' state, and the arrays "pair_trust".
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import Stacked
from noisemon.analyses.sources.direction import DIRECTIONS, write_day
from noisemon.science.arrays import Array
from noisemon.science.sources.direction import noise_direction
from noisemon.science.sources.trust import pair_weights, sharp_turns, symptoms
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.tables import Row
from noisemon.times import DAY, SECOND, floor_to

EVERY_S = 6 * 3600

_MEMORY_NS = 5 * DAY
_BLANK = {"usual": np.nan, "seen": 0.0, "precursor": 0.0, "turn": 0.0}


def run(project: Project, now_ns: int) -> None:
    """Reads the newest six hours, or slot, and once a day the stack of the day that has ended."""
    stacks, reasons = project.stacks(), common.Reasons()
    state, last_ns = _recall(project, stacks.pairs.ids)
    day_ns = floor_to(last_ns or now_ns - 1, DAY)
    if now_ns >= day_ns + DAY:
        write_day(project, day_ns, day_ns + DAY)
    before = state["seen"]
    state |= {name: np.zeros(len(before)) for name in ("seen", "precursor", "turn")}
    notice = None
    with reasons:
        length_ns = max(EVERY_S * SECOND, stacks.slot_ns)
        wanted = common.examined(stacks), project.results.corrections()
        held = common.stacked(stacks, stacks.stack(now_ns - length_ns, now_ns, *wanted))
        _examine(project, held, state, length_ns / _MEMORY_NS, settled=last_ns > 0)
        state["precursor"] = np.minimum(state["seen"], before)
        notice = _recent_direction(project, held.thinned())
    notice = notice or _last_days_direction(project, now_ns)
    project.results.db.remember("noise_direction", notice and {"time": now_ns} | notice)
    about = {"store": np.array(stacks.folder.name), "pair_ids": stacks.pairs.ids}
    project.results.save_arrays("pair_trust", about | {"weight": _weights(project, state)})
    project.results.save_arrays("pair_symptoms", about | state | {"time": np.array(now_ns)})
    reasons.require(notice)


def _recent_direction(project: Project, held: Stacked) -> Row | None:
    stacks = project.stacks()
    gather = held.in_step(stacks.profile.band_s).gather
    found = noise_direction(gather.envelopes(stacks.profile.band_s))
    if found.reason:
        return None
    return {"azimuth_deg": found.azimuth_deg} | common.band_row(stacks.profile.band_s)


def _last_days_direction(project: Project, now_ns: int) -> Row | None:
    """That of the surest band of a day that has just ended, with that day's end as its time."""
    where = """end > ? and end <= ? and stack = 'day' and wave = 'rayleigh' and reason is null
        order by sigma_deg limit 1"""
    for row in DIRECTIONS.get(project.results.db, where, now_ns - DAY, now_ns):
        return {"time": row["end"]} | {name: row[name] for name in ("azimuth_deg", *common.BAND)}
    return None


def _examine(
    project: Project, held: Stacked, state: dict[str, Array], share: float, settled: bool
) -> None:
    """Note the pairs' symptoms, and move their usual asymmetry by `share` towards the new one.

    A precursor that is `seen` counts only when the next run sees it too, since a clock that jumps
    within a stack leaves an early copy of the surface wave there.
    """
    rows = np.searchsorted(project.stacks().pairs.ids, held.pair_ids)
    now, usual = (
        symptoms(held.gather.envelopes(common.precursor_band(project))),
        state["usual"][rows],
    )
    state["seen"][rows] = now.precursor
    state["turn"][rows] = sharp_turns(held.gather, now, usual)
    if settled:  # the very first run has too few slots to tell what is usual
        moved = usual + share * np.nan_to_num(now.asymmetry - usual)
        state["usual"][rows] = np.where(np.isnan(usual), now.asymmetry, moved)


def _weights(project: Project, state: dict[str, Array]) -> Array:
    weights = pair_weights(state["precursor"], state["turn"])
    return weights if project.settings.sources.weigh_pairs else np.ones(len(weights))


def _recall(project: Project, ids: Array) -> tuple[dict[str, Array], int]:
    """The pairs' symptoms and usual asymmetry at the last run, and the time of that."""
    state = {name: np.full(len(ids), blank) for name, blank in _BLANK.items()}
    saved = project.results.load_arrays("pair_symptoms")
    if not saved or saved["store"] != project.stacks().folder.name:
        return state, 0
    known = np.isin(saved["pair_ids"], ids)
    for name, values in state.items():
        values[np.searchsorted(ids, saved["pair_ids"][known])] = saved[name][known]
    return state, int(saved["time"])


def _trust(project: Project) -> Iterator[Row]:
    pairs = project.stacks().pairs
    state, last_ns = _recall(project, pairs.ids)
    if not last_ns:
        return
    weight = _weights(project, state)
    columns = {"station_a": pairs.station_a, "station_b": pairs.station_b, "weight": weight}
    for row in common.rows_of({}, columns | state):
        cause = "a strong precursor" if row["precursor"] > row["turn"] else "the noise has turned"
        yield row | {"reason": cause if row["weight"] < 1 else None}


class PairTrustRow(NamedTuple):
    station_a: str
    station_b: str
    weight: float | None
    precursor: float | None
    turn: float | None
    reason: str | None


PAIR_TRUST = ComputedTable(
    "pair_trust",
    "How much each pair now counts in clock and dv/v estimates, given its precursors and turns.",
    PairTrustRow,
    key=("station_a", "station_b"),
    compute=_trust,
)
