"""The `onl_change` rule: the original noise level of all a station's pairs has moved.

Whitening holds ONL itself steady, so the rule watches ONL over the signal's amplitude (Chen 2014,
4.4). That rises when a station records less of what its neighbours do, at any gain.
"""

from typing import NamedTuple

import numpy as np

from noisemon.alerts.lifecycle import ALERT_LOG, Finding, open_alerts, stations_of, update_alerts
from noisemon.analyses.health.levels import faulty_spans
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.convergence import noise_levels
from noisemon.science.robust import bracket_quantile, median
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from noisemon.times import DAY, SECOND, floor_to, iso

_RULE = "onl_change"
_LEAST_SLOTS, _LEAST_DAYS, _PAIRS = 6, 3, 6
_SIGNAL, _CODA = [1, 2], [0, 3]
_DETECTABLE = 0.5
"""The signal power, as a share of the stack's noise power, below which it is not measured."""
_SIGMAS = 4
_CAUSES = ("noise_level", "dead_channel", "clock_error", "timestamp", "polarity")


class OnlChangeRow(NamedTuple):
    station: str
    start: Time | None
    end: Time
    change_db: float | None
    sigma_db: float | None
    pairs: int | None


ONL_CHANGES = Table(
    "onl_changes",
    "The change of ONL over signal in each station's nearest pairs, beyond that of the network.",
    OnlChangeRow,
    key=("station", "end"),
    span=("start", "end"),
    expires=True,
)


def watch_onl(project: Project, now_ns: int) -> None:
    stacks, end_ns = project.stacks(), floor_to(now_ns, DAY)
    start_ns = floor_to(end_ns - _LEAST_SLOTS * stacks.slot_ns, DAY)
    own = nearest_pairs(stacks.pairs, _PAIRS)
    ids = np.unique(np.concatenate([np.empty(0, np.int64), *own.values()]))
    today, measured = _onl_db(project, ids, start_ns, end_ns)
    history, ends = _history(project, ids, np.where(measured, today, np.nan), end_ns)
    pairs = stacks.pairs.of(ids)
    for station, onset_ns, cleared_ns in faulty_spans(project, int(ends[0]), end_ns):
        history[
            np.ix_(pairs.touching([station]), (ends > onset_ns) & (ends - DAY < cleared_ns))
        ] = np.nan
    usual, spread = _usual(project, ids, history)
    rows = {station: np.searchsorted(ids, each) for station, each in own.items()}
    changes = _station_changes(today - usual, spread, rows)
    if not changes:
        raise NotEnoughDataError(
            f"learning: it takes {_LEAST_DAYS + 1} days of clear signal at three stations"
        )
    ONL_CHANGES.put_tuples(
        project.results.db, [(s, start_ns, end_ns, *c) for s, c in changes.items()]
    )
    known = {alert["station"]: alert for alert in open_alerts(project, _RULE)}
    alerts = ALERT_LOG.get(project.results.db, "cleared is null or cleared > ?", start_ns)
    explained = {s for alert in alerts if alert["kind"] in _CAUSES for s in stations_of(alert)}
    findings = [
        _finding(station, known[station]["onset"] if station in known else start_ns, *change)
        for station, change in changes.items()
        if station in known or station not in explained
        if abs(change[0]) * (2 if station in known else 1)
        >= max(project.settings.noise.onl_db, _SIGMAS * change[1])
    ]
    update_alerts(project, _RULE, now_ns, findings, changes, settle_s=3 * 86400)


def nearest_pairs(pairs: Pairs, count: int) -> dict[str, Array]:
    """The ids of each station's shortest active pairs."""
    pairs = pairs.rows(pairs.active)
    pairs = pairs.rows(np.argsort(pairs.distance_km, kind="stable"))
    found: dict[str, list[int]] = {}
    for pair, *ends in zip(
        *(a.tolist() for a in (pairs.ids, pairs.station_a, pairs.station_b)), strict=True
    ):
        for station in ends:
            found.setdefault(station, []).append(pair)
    return {station: np.sort(ids[:count]) for station, ids in found.items()}


def _onl_db(project: Project, ids: Array, start_ns: int, end_ns: int) -> tuple[Array, Array]:
    """For ZZ over the whole band, and where that is a measurement and not a lower bound.

    ONL comes from the coda, where a signal that moves does not add to it.
    """
    stacks = project.stacks()
    sums, zz = (
        stacks.stack(start_ns, end_ns, ids, project.results.corrections()).aligned(ids),
        stacks.components.index("ZZ"),
    )
    levels = noise_levels(sums, stacks.pairs.of(ids).distance_km, stacks.lag_windows)
    onl2 = np.square(levels.onl[:, zz, 0][:, _CODA]).mean(axis=1)
    seconds = sums.seconds[:, zz]
    onl2[~((seconds * SECOND >= (end_ns - start_ns) / 2) & (onl2 > 0))] = np.nan
    noise = onl2 / np.maximum(seconds, 1)
    signal = np.square(levels.rms[:, zz, 0][:, _SIGNAL]).mean(axis=1) - noise
    floor = _DETECTABLE * noise
    return 10 * np.log10(onl2 / np.maximum(signal, floor)), signal > floor


def _history(project: Project, ids: Array, today: Array, end_ns: int) -> tuple[Array, Array]:
    """(pairs, days) of earlier values, and the ends of those days. Today's join the store."""
    ends = end_ns - DAY * np.arange(project.settings.noise.baseline_days, -1, -1)
    values, name = np.full((len(ids), len(ends)), np.nan), f"onl/{project.stacks().folder.name}"
    if kept := project.results.load_arrays(name):
        _, rows, old_rows = np.intersect1d(ids, kept["ids"], return_indices=True)
        _, days, old_days = np.intersect1d(ends, kept["ends"], return_indices=True)
        values[np.ix_(rows, days)] = kept["values"][np.ix_(old_rows, old_days)]
    values[:, -1] = today
    project.results.save_arrays(name, {"ids": ids, "ends": ends, "values": values})
    return values[:, :-1], ends[:-1]


def _usual(project: Project, ids: Array, history: Array) -> tuple[Array, Array]:
    """Each pair's median and robust spread. A pair that has lost its history keeps them."""
    usual = median(history, axis=1)
    found = np.array([usual, 1.48 * median(np.abs(history - usual[:, None]), axis=1)])
    found[:, np.isfinite(history).sum(axis=1) < _LEAST_DAYS] = np.nan
    name = f"onl_usual/{project.stacks().folder.name}"
    if kept := project.results.load_arrays(name):
        _, rows, old = np.intersect1d(ids, kept["ids"], return_indices=True)
        found[:, rows] = np.where(np.isnan(found[:, rows]), kept["found"][:, old], found[:, rows])
    project.results.save_arrays(name, {"ids": ids, "found": found})
    return found[0], found[1]


def _station_changes(
    change_db: Array, spread_db: Array, rows: dict[str, Array]
) -> dict[str, tuple[float, float, int]]:
    """Change, sigma and pair count. The change is what most of its pairs share, and others lack."""
    found = {}
    for station, own in rows.items():
        own, others = own[np.isfinite(change_db[own])], np.delete(change_db, own)
        if len(own) >= 2 and np.isfinite(others).any():
            moved = float(np.clip(0, *bracket_quantile(change_db[own], 0.5, axis=0)))
            excess = moved - float(np.clip(moved, *bracket_quantile(others, 0.5, axis=0)))
            shared = float(np.clip(excess, min(moved, 0), max(moved, 0)))
            found[station] = round(shared, 2), round(float(np.median(spread_db[own])), 2), len(own)
    return found


def _finding(station: str, onset_ns: int, change_db: float, sigma_db: float, pairs: int) -> Finding:
    message = (
        f"Since {iso(onset_ns)}, the original noise level of {station}'s correlations, relative to "
        f"their signal, has changed by {change_db:+.1f} +/- {sigma_db:.1f} dB more than the "
        f"network's, judged from {pairs} pairs. It records {'less' if change_db > 0 else 'more'} "
        "of what its neighbours record than it did."
    )
    evidence = {"sigma_db": sigma_db, "pairs": pairs}
    return Finding("onl_change", station, onset_ns, change_db, message, evidence=evidence)
