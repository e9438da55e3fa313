"""Track dv/v per pair and per station, and alert on it."""

from typing import NamedTuple

import numpy as np

from noisemon.alerts.lifecycle import Finding, open_alerts, update_alerts
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.errors import NotEnoughDataError
from noisemon.schedule.job import Job
from noisemon.science.arrays import Array
from noisemon.science.clock.estimate import source_floor_rad
from noisemon.science.velocity_change import station_means, stretch, velocity_changes
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from noisemon.times import DAY, HOUR, SECOND, iso

_EVERY_NS = 6 * HOUR
_SPAN: dict[str, type] = {"start": Time, "end": Time}
_METHODS: dict[str, type] = dict.fromkeys(("dvv", "sigma", "dvv_mwcs", "sigma_mwcs"), float)


class DvvRow(NamedTuple):
    station: str
    start: Time | None
    end: Time
    dvv: float | None
    sigma: float | None
    dvv_mwcs: float | None
    sigma_mwcs: float | None
    pairs: int | None
    reason: str | None


DVV = Table(
    "dvv",
    "Each station's velocity change over a day, as a fraction, by stretching and by MWCS.",
    DvvRow,
    key=("station", "end"),
    span=("start", "end"),
    expires=True,
)


class PairDvvRow(NamedTuple):
    station_a: str
    station_b: str
    start: Time | None
    end: Time
    dvv: float | None
    sigma: float | None
    dvv_mwcs: float | None
    sigma_mwcs: float | None
    snr: float | None


PAIR_DVV = Table(
    "pair_dvv",
    "The same for each pair, with the SNR of its match to the reference.",
    PairDvvRow,
    key=("station_a", "station_b", "end"),
    span=("start", "end"),
    expires=True,
)


def track_velocity(project: Project, now_ns: int) -> None:
    """The last day against a reference of earlier data, from which known changes are taken out."""
    watch = Watch(project)
    layout, lags, saved = (
        watch.monitor.layout,
        len(watch.stacks.lag_windows.lags_s),
        watch.recalled("dvv"),
    )
    end_ns = (watch.monitor.now + 1) * watch.tick_ns
    start_ns = end_ns - watch.day_ticks * watch.tick_ns
    reference, weight, known = (
        watch.by_pair(saved, *each)
        for each in (("reference", (lags,)), ("weight", ()), ("known", ()))
    )
    inverted = watch.monitor.memory.inverted
    signs = inverted[layout.a] * inverted[layout.b]
    reference *= (signs * watch.by_pair(saved, "signs", ()))[:, None]
    for tick in range(
        max(int(saved["until"]) if saved else 0, start_ns - 2 * DAY) // watch.tick_ns,
        start_ns // watch.tick_ns,
    ):
        _grow(watch, tick, reference, weight, known)
    ready = weight >= min(watch.day_ticks / 4, 6) + 1
    if ready.any():
        current = watch.aligned(start_ns, end_ns)[0][:, 0] * ready[:, None]
        noise = watch.monitor.memory.colour, source_floor_rad(watch.monitor)
        found = velocity_changes(layout, current, reference, weight, *noise)
        values = found.stretching, found.stretching_sigma, found.windows, found.windows_sigma
        change, sigma, count = station_means(layout, *values[:2])
        significant = np.where(np.abs(change) > 3 * sigma, change, _shared(change, sigma))
        known = (significant[layout.a] + significant[layout.b]) / 2
        by_station = np.stack([change, sigma, *station_means(layout, *values[2:])[:2]], axis=1)
        _record(
            watch, (start_ns, end_ns), np.stack([*values, found.match], axis=1), by_station, count
        )
        if weight.max() >= 3 * watch.day_ticks:
            _alert(watch, start_ns, end_ns, change, sigma, count)
    watch.keep(
        "dvv",
        {
            "reference": reference,
            "weight": weight,
            "known": known,
            "signs": signs,
            "until": np.array(start_ns),
        },
    )
    if not ready.any():
        raise NotEnoughDataError("dv/v needs a day of data, and a reference from before that day")


def _shared(change: Array, sigma: Array) -> float:
    """The network's mean change if that is significant, or else 0. Each pair is in it twice."""
    weights = np.nan_to_num(sigma**-2.0)
    mean = np.nansum(change * weights) / max(weights.sum(), 1e-30)
    return float(mean) if mean**2 * weights.sum() / 2 > 2.5**2 else 0.0


def _grow(watch: Watch, tick: int, reference: Array, weight: Array, known: Array) -> None:
    rows = np.flatnonzero(weight < watch.monitor.reference_ticks)
    if not (len(rows) and watch.monitor.holds(tick)):
        return
    traces, seconds = (
        x[rows, 0] for x in watch.aligned(tick * watch.tick_ns, (tick + 1) * watch.tick_ns)
    )
    traces /= np.abs(traces).max(axis=1, keepdims=True) + 1e-30
    share = seconds * SECOND / watch.tick_ns
    traces *= np.sqrt(share / (np.mean(traces**2, axis=1) + 1e-30))[:, None]
    if (changed := known[rows] != 0).any():
        traces[changed] = stretch(traces[changed], 1 / (1 + known[rows][changed]) - 1)
    reference[rows] += traces
    weight[rows] += share


def _record(
    watch: Watch, span: tuple[int, int], by_pair: Array, by_station: Array, count: Array
) -> None:
    """A row a day is kept, and the newest."""
    db, pairs = watch.project.results.db, watch.pairs
    for table in (DVV, PAIR_DVV):
        table.delete(db, "end > ? and end % ?", span[0] - DAY, span[1] - span[0])
    named = zip(pairs.station_a.tolist(), pairs.station_b.tolist(), by_pair.tolist(), strict=True)
    PAIR_DVV.put_tuples(db, [(a, b, *span, *row) for a, b, row in named if row[0] == row[0]])
    DVV.put_tuples(
        db,
        [
            (code, *span, *row, n, None if n else "no pair matches its reference well enough")
            for code, row, n in zip(watch.codes, by_station.tolist(), count.tolist(), strict=True)
        ],
    )


def _alert(
    watch: Watch, start_ns: int, now_ns: int, change: Array, sigma: Array, count: Array
) -> None:
    """A change must last a day, against three days of reference.

    One that most of the network shares is a single notice."""
    project, threshold = watch.project, watch.project.settings.clock.velocity_change
    since = {alert["station"]: alert["onset"] for alert in open_alerts(project, "velocity")}
    easing = np.array([0.6 if code in since or None in since else 1 for code in watch.codes])
    measured = count >= min(2, len(watch.pairs))
    changed = measured & (
        np.abs(change) > easing * np.maximum(threshold, threshold / 2 + 5 * sigma)
    )

    def finding(station: str | None, value: float, doubt: float, basis: str) -> Finding:
        onset_ns = since.get(station, start_ns)
        where = f"around {station}" if station else "across the network"
        message = (
            f"Seismic velocity {where} has changed by "
            f"{100 * value:+.2f} ± {100 * doubt:.2f}% since about {iso(onset_ns)}. Evidence: the "
            f"correlations of {basis} are stretched, oppositely on their two sides."
        )
        evidence = {"dvv": value, "sigma": doubt}
        return Finding(
            "velocity_change",
            station,
            onset_ns,
            value,
            message,
            "warning" if station else "notice",
            evidence=evidence,
        )

    common = float(np.median(change[measured])) if measured.any() else 0.0
    findings = []
    if (
        changed.any()
        and abs(common) > threshold / 2
        and (np.abs(change[measured] - common) < abs(common)).mean() > 0.7
    ):
        findings.append(
            finding(None, common, float(np.median(sigma[measured])), f"{measured.sum()} stations")
        )
        changed &= np.abs(change - common) > threshold + 5 * sigma
    findings += [
        finding(watch.codes[k], change[k], sigma[k], f"{count[k]} pairs")
        for k in np.flatnonzero(changed)
    ]
    judged = {None, *(watch.codes[k] for k in np.flatnonzero(measured))}
    update_alerts(
        project, "velocity", now_ns, findings, judged, raise_after_s=86400, clear_after_s=86400
    )


JOBS = (
    Job(
        "dvv",
        "Measure velocity changes, and alert on them.",
        track_velocity,
        _EVERY_NS / SECOND,
        after=("clock",),
    ),
)
TABLES = (DVV, PAIR_DVV)
