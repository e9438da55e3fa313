"""The stored spectra as arrays of octave levels, and the baselines that are learnt from them."""

from dataclasses import dataclass

import numpy as np

from noisemon.alerts.lifecycle import ALERT_LOG, stations_of
from noisemon.analyses.channels import OCTAVES, octave_steps, repair_count, unpack_spectra
from noisemon.science.arrays import Array
from noisemon.science.baseline import Baseline, among_neighbours, fit_baseline, nearest
from noisemon.science.sensors import station_of
from noisemon.store.operator import ACKNOWLEDGEMENTS
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR

_REFIT_NS = 12 * HOUR
_NAME = "noise_baseline"


@dataclass(frozen=True)
class Learnt:
    """Parallel arrays. A channel appears once with a response and once without, if it had both."""

    channels: Array
    calibrated: Array
    vertical: Array
    neighbours: Array
    baseline: Baseline

    @property
    def stations(self) -> Array:
        return np.array([station_of(channel) for channel in self.channels.tolist()], str)

    @property
    def keys(self) -> list[tuple[str, bool]]:
        return list(zip(self.channels.tolist(), self.calibrated.tolist(), strict=True))


def watched_bands(project: Project) -> list[int]:
    short, long = project.settings.noise.band_s
    return [k for k in OCTAVES if short <= 2.0**k and 2.0 ** (k + 1) <= long]


def read_levels(
    project: Project, start_ns: int, end_ns: int, keys: list[tuple[str, bool]]
) -> Array:
    """(keys, hours, watched bands) in dB."""
    steps = octave_steps()[[OCTAVES.index(k) for k in watched_bands(project)]]
    levels = np.full((len(keys), (end_ns - start_ns) // HOUR, len(steps)), np.nan, np.float32)
    numbers = {key: number for number, key in enumerate(keys)}
    sql = (
        "select channel, calibrated, start, spectrum from channel_hours"
        ' where "end" > ? and "end" <= ? and spectrum is not null'
    )
    for first_ns in range(start_ns, end_ns, DAY):
        rows = project.results.db.tuples(sql, first_ns, min(first_ns + DAY, end_ns))
        rows = [row for row in rows if row[:2] in numbers]
        places = [numbers[row[:2]] for row in rows], [(row[2] - start_ns) // HOUR for row in rows]
        levels[places] = unpack_spectra([row[3] for row in rows], steps)
    return levels


def learnt_baseline(project: Project, end_ns: int) -> Learnt | None:
    """From the days before `end_ns`. It is fitted again twice a day."""
    results, settings = project.results, project.settings.noise
    form = [*watched_bands(project), settings.neighbours, -settings.baseline_days]
    state = {"form": form, "repairs": repair_count(project)}
    state["period"] = end_ns // _REFIT_NS
    before = results.db.recall(_NAME, {})
    learnt = _load(project) if before.get("form") == form else None
    if before != state or not (learnt and np.isfinite(learnt.baseline.usual_db).any()):
        learnt = _fit(project, end_ns, learnt)
        if learnt:
            arrays = {name: each for name, each in vars(learnt).items() if name != "baseline"}
            results.save_arrays(_NAME, arrays | vars(learnt.baseline))
            results.db.remember(_NAME, state)
    return learnt


def _load(project: Project) -> Learnt | None:
    if (arrays := project.results.load_arrays(_NAME)) is None:
        return None
    baseline = Baseline(*(arrays.pop(name) for name in ("usual_db", "range_db", "sigma_db")))
    return Learnt(**arrays, baseline=baseline)


def _fit(project: Project, end_ns: int, earlier: Learnt | None) -> Learnt | None:
    settings, sites = project.settings.noise, project.metadata.sites()
    sql = 'select min("end") from channel_hours where "end" > ?'
    first_ns = project.results.db.value(sql, end_ns - settings.baseline_days * DAY)
    if first_ns is None or first_ns > end_ns:
        return earlier
    start_ns = first_ns - HOUR
    sql = 'select distinct channel, calibrated from channel_hours where "end" > ? and "end" <= ?'
    rows = project.results.db.tuples(sql, start_ns, end_ns)
    keys = sorted((name, bool(flag)) for name, flag in rows if station_of(name) in sites)
    if not keys:
        return None
    channels, calibrated = (np.array(column) for column in zip(*keys, strict=True))
    stations = np.array([station_of(channel) for channel, _ in keys])
    upright = {epoch.channel for epoch in project.metadata.epochs() if epoch.is_vertical}
    vertical = np.array([name.endswith("Z") or name in upright for name, _ in keys])
    lat, lon = np.array([sites[station] for station in stations.tolist()]).T
    site = np.unique(stations, return_inverse=True)[1]
    neighbours = nearest(lat, lon, site, vertical, settings.neighbours)
    levels = read_levels(project, start_ns, end_ns, keys)
    for station, onset_ns, cleared_ns in faulty_spans(project, start_ns, end_ns):
        hours = slice(max((onset_ns - start_ns) // HOUR, 0), (cleared_ns - start_ns) // HOUR)
        levels[stations == station, hours] = np.nan
    baseline = fit_baseline(levels, start_ns // HOUR % 24, neighbours)
    learnt = Learnt(channels, calibrated, vertical, neighbours, baseline)
    if earlier:
        _carry_over(learnt, earlier, np.isfinite(levels).sum(axis=1))
    return learnt


def faulty_spans(project: Project, start_ns: int, end_ns: int) -> list[tuple[str, int, int]]:
    """Station, start and end of what must not be learnt as normal.

    An alert that has been acknowledged and has lasted a whole baseline is accepted as normal.
    """
    where = (
        "(cleared is null or cleared > ?) and station is not null"
        " and rule in ('noise_level', 'onl_change')"
    )
    alerts = ALERT_LOG.get(project.results.db, where, start_ns)
    accepted = {row["id"] for row in ACKNOWLEDGEMENTS.get(project.operator.db)} if alerts else ()
    old_ns = end_ns - project.settings.noise.baseline_days * DAY
    return [
        (station, alert["onset"], alert["cleared"] or end_ns)
        for alert in alerts
        for station in stations_of(alert)
        if not (alert["id"] in accepted and alert["onset"] <= old_ns)
    ]


def _carry_over(learnt: Learnt, earlier: Learnt, hours: Array) -> None:
    """A channel that has lost its history to a long fault keeps its baseline.

    That moves with its neighbours' baselines, and so follows the seasons.
    """
    numbers = {key: number for number, key in enumerate(earlier.keys)}
    rows = np.array([numbers.get(key, -1) for key in learnt.keys])
    new, old = learnt.baseline, earlier.baseline
    usual = np.where(rows[:, None, None] >= 0, old.usual_db[rows], np.nan)
    scant = hours < 0.25 * hours.max(axis=0)
    lost = (scant | np.isnan(new.usual_db[:, 0])) & np.isfinite(usual[:, 0])
    moved = np.where(lost, 0, (new.usual_db - usual).mean(axis=1))
    shift = np.nan_to_num(among_neighbours(moved, learnt.neighbours, ~lost.any(axis=1)))
    np.copyto(new.usual_db, usual + shift[:, None], where=lost[:, None])
    np.copyto(new.range_db, old.range_db[rows], where=lost)
    np.copyto(new.sigma_db, old.sigma_db[rows], where=lost)
