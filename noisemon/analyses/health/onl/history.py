"""Each pair's ratio on earlier days, and what is usual for it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.analyses.health.faults import faulty_spans
from noisemon.science.arrays import Array
from noisemon.science.robust import median, robust_sigma
from noisemon.store.project import Project
from noisemon.store.state import ArrayState
from noisemon.times import DAY

MIN_HISTORY_DAYS = 3
"""The fewest values whose median one odd day does not move."""


@dataclass(frozen=True)
class _History:
    ids: Array
    ends: Array
    """The midnight that ends each day, in nanoseconds, ascending."""
    values: Array
    """(pairs, days): the ratio in dB, or NaN where it was not measured."""


@dataclass(frozen=True)
class _StoredUsual:
    ids: Array
    found: Array
    """(2, pairs): the two arrays of `Usual`."""


class Usual(NamedTuple):
    """Each is (pairs,), and NaN while a pair is learning."""

    ratio_db: Array
    sigma_db: Array


def learn_usual(project: Project, pair_ids: Array, today_db: Array, end_ns: int) -> Usual:
    """What was usual before the day that ends at `end_ns`. That day's ratios join the history."""
    # Each store numbers its pairs in its own way, and so has its own state.
    store = project.stacks().folder.name
    history_state = ArrayState(f"onl/{store}", _History)
    usual_state = ArrayState(f"onl_usual/{store}", _StoredUsual)
    results = project.results

    days_back = np.arange(project.settings.noise.baseline_days, -1, -1)
    history = _aligned(results.load(history_state), pair_ids, ends_ns=end_ns - DAY * days_back)
    history.values[:, -1] = today_db
    results.save(history_state, history)

    usual_db = _median_and_sigma(_healthy_days(project, history))
    _fill_from_earlier(usual_db, pair_ids, results.load(usual_state))
    results.save(usual_state, _StoredUsual(pair_ids, usual_db))
    return Usual(*usual_db)


def _aligned(stored: _History | None, pair_ids: Array, ends_ns: Array) -> _History:
    """The history of exactly these pairs and days."""
    values_db = np.full((len(pair_ids), len(ends_ns)), np.nan)
    if stored is not None:
        _, rows, stored_rows = np.intersect1d(pair_ids, stored.ids, return_indices=True)
        _, days, stored_days = np.intersect1d(ends_ns, stored.ends, return_indices=True)
        values_db[np.ix_(rows, days)] = stored.values[np.ix_(stored_rows, stored_days)]
    return _History(pair_ids, ends_ns, values_db)


def _healthy_days(project: Project, history: _History) -> Array:
    """The values before the newest day, with NaN where either station was under an alert."""
    pairs = project.stacks().pairs.of(history.ids)
    values_db = history.values[:, :-1].copy()
    ends_ns = history.ends[:-1]
    for fault in faulty_spans(project, int(history.ends[0]), int(history.ends[-1])):
        faulty_days = (ends_ns > fault.start_ns) & (ends_ns - DAY < fault.end_ns)
        values_db[np.ix_(pairs.touching([fault.station]), faulty_days)] = np.nan
    return values_db


def _median_and_sigma(values_db: Array) -> Array:
    """From (pairs, days) to (2, pairs)."""
    median_db = median(values_db, axis=1)
    sigma_db = robust_sigma(values_db - median_db[:, None], axis=1)
    enough = np.isfinite(values_db).sum(axis=1) >= MIN_HISTORY_DAYS
    return np.where(enough, [median_db, sigma_db], np.nan)


def _fill_from_earlier(usual_db: Array, pair_ids: Array, earlier: _StoredUsual | None) -> None:
    """A pair that has lost its history to a long fault keeps what was usual before."""
    if earlier is None:
        return
    _, pairs, earlier_pairs = np.intersect1d(pair_ids, earlier.ids, return_indices=True)
    lost = np.isnan(usual_db[:, pairs])
    usual_db[:, pairs] = np.where(lost, earlier.found[:, earlier_pairs], usual_db[:, pairs])
