"""Judge a profile's measurements as a network, and write the tables that users read."""

import zlib
from dataclasses import astuple, dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from noisemon.analyses.dispersion.measuring import Plan, stored_survey
from noisemon.analyses.dispersion.rows import path_rows, plain, wave_of
from noisemon.analyses.dispersion.tables import DISPERSION, HISTORY, TRIPLETS
from noisemon.formats.curves import read_curve
from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.picks import Picks
from noisemon.science.dispersion.selection import Criteria, select
from noisemon.science.dispersion.triplets import closure, find_triplets
from noisemon.settings.dispersion import DispersionSettings
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.tables import Table


class DispersionPublishedRow(NamedTuple):
    profile: str
    wave: str
    station_a: str
    station_b: str
    digest: int | None


PUBLISHED = Table(
    "dispersion_published",
    "A digest of each curve's rows, so that only those that change are written.",
    DispersionPublishedRow,
    key=("profile", "wave", "station_a", "station_b"),
    public=False,
)

_CHUNK = 200
_HISTORY_GROWTH = 1.5
_CURVE = "profile = ? and wave = ? and station_a = ? and station_b = ?"


@dataclass(frozen=True)
class Curves:
    """One wave on all of a profile's pairs. `component` has the shape of the picks."""

    wave: str
    pairs: Pairs
    stacked_s: Array
    picks: Picks
    component: Array


def criteria_of(settings: DispersionSettings) -> Criteria:
    return Criteria(**{field.name: getattr(settings, field.name) for field in fields(Criteria)})


def reference_of(project: Project, wave: str) -> Curve | None:
    path = getattr(project.settings.dispersion, f"{wave}_reference")
    return read_curve(project.resolve(path)) if path else None


def judge(project: Project, plan: Plan, wave: str) -> Curves | None:
    """Where a point is rejected on ZZ and accepted on RR, RR stands in."""
    found = []
    for component in plan.components:
        if wave_of(component) == wave and (stored := stored_survey(project, plan, component)):
            picks = select(stored[2], criteria_of(plan.settings), reference_of(project, wave))
            found.append(Curves(wave, *stored[:2], picks, np.full(picks.reason.shape, component)))
    if len(found) < 2:
        return found[0] if found else None
    ids = np.union1d(*(each.pairs.ids for each in found))
    shape = len(ids), *found[0].component.shape[1:]
    velocity, sigma, snr = np.full((3, *shape), np.nan)
    merged = Picks(velocity, sigma, snr, np.full(shape, -1, np.int8))
    result = Curves(
        wave, plan.stacks.pairs.of(ids), np.zeros(len(ids)), merged, np.full(shape, "ZZ")
    )
    for each in found:
        rows = np.searchsorted(ids, each.pairs.ids)
        taken = (merged.reason[rows] < 0) | (merged.reason[rows] > 0) & (each.picks.reason == 0)
        targets = *vars(merged).values(), result.component
        for target, own in zip(targets, (*vars(each.picks).values(), each.component), strict=True):
            target[rows] = np.where(taken, own, target[rows])
        result.stacked_s[rows] = np.maximum(result.stacked_s[rows], each.stacked_s)
    return result


def publish(project: Project, plan: Plan, wave: str, now_ns: int) -> None:
    db, name, curves = project.results.db, plan.stacks.name, judge(project, plan, wave)
    rows = PUBLISHED.get(db, "profile = ? and wave = ?", name, wave)
    digests = {(name, wave, row["station_a"], row["station_b"]): row["digest"] for row in rows}
    changed = []
    if curves:
        for path, ends in enumerate(
            zip(curves.pairs.station_a, curves.pairs.station_b, strict=True)
        ):
            key = name, wave, str(ends[0]), str(ends[1])
            digest = zlib.crc32(b"".join(x[path].tobytes() for x in vars(curves.picks).values()))
            if digests.pop(key, None) != digest:
                changed.append((path, key, digest))
        for first in range(0, len(changed), _CHUNK):
            _write(project, plan, curves, changed[first : first + _CHUNK], now_ns)
    with db.writing():
        for key in digests:
            DISPERSION.delete(db, _CURVE, *key)
            PUBLISHED.delete(db, _CURVE, *key)
    triplets = _triplet_rows(plan, curves) if curves else []
    with db.writing():
        TRIPLETS.delete(db, "profile = ? and wave = ?", name, wave)
        TRIPLETS.put_tuples(db, triplets)


def _write(
    project: Project,
    plan: Plan,
    curves: Curves,
    changed: list[tuple[int, tuple[str, str, str, str], int]],
    now_ns: int,
) -> None:
    db, accepted_km_s = (
        project.results.db,
        curves.picks.of_paths([c[0] for c in changed]).accepted_km_s,
    )
    points: list[tuple[Any, ...]] = []
    history = []
    for (path, (profile, wave, a, b), _), velocity in zip(changed, accepted_km_s, strict=True):
        tail = round(float(curves.pairs.distance_km[path]), 4), profile
        components = curves.component[path][:, plan.shown].ravel().tolist()
        values = path_rows(curves.picks, path, plan.period_s, plan.shown)
        points += [(a, b, wave, *v, c, *tail) for v, c in zip(values, components, strict=True)]
        stacked_s = float(curves.stacked_s[path])
        stage = int(
            np.log(max(stacked_s / plan.stacks.profile.slot_s, 1)) / np.log(_HISTORY_GROWTH)
        )
        group, by_ftan, by_crossings = velocity[:, plan.shown]
        phase = np.where(np.isnan(by_ftan), by_crossings, by_ftan)
        curve = plan.period_s[plan.shown].tolist(), plain(group), plain(phase)
        row = a, b, wave, stage, now_ns, stacked_s, *curve, profile
        history.append(dict(zip(HISTORY.columns, row, strict=True)))
    with db.writing():
        DISPERSION.put_tuples(db, points)
        HISTORY.put(db, history)
        PUBLISHED.put_tuples(db, [(*key, digest) for _, key, digest in changed])


def _triplet_rows(plan: Plan, curves: Curves) -> list[tuple[Any, ...]]:
    pairs, period_s = curves.pairs, plan.period_s[plan.shown]
    triplets = find_triplets(pairs.a, pairs.b, pairs.distance_km)
    velocity_km_s = curves.picks.accepted_km_s[:, 1, plan.shown]
    report = np.array(astuple(closure(triplets, pairs.distance_km, period_s, velocity_km_s))).T
    why = "too few triplets with accepted legs" if len(triplets) else "no three stations in line"
    return [
        (curves.wave, period, *values, why if values[-1] is None else None, plan.stacks.name)
        for period, values in zip(period_s.tolist(), plain(report), strict=True)
    ]
