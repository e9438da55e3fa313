"""Write a profile's curves to the tables that users read, as far as they have changed."""

import zlib
from collections.abc import Iterator, Mapping

import numpy as np

from noisemon.analyses.dispersion.judging import Curves, judge
from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.rows import SUMMARY_DECIMALS, Reported, point_columns, rounded
from noisemon.analyses.dispersion.tables import (
    DISPERSION,
    HISTORY,
    PUBLISHED,
    TRIPLETS,
    CurveStage,
    PublishedCurve,
)
from noisemon.analyses.dispersion.triplets import triplet_tests
from noisemon.science.arrays import Array
from noisemon.science.dispersion.picks import CROSSING_PHASE, FTAN_PHASE, GROUP
from noisemon.store.project import Project

PATHS_PER_TRANSACTION = 200
"""More would save commits, but keep the other jobs waiting for longer."""

STAGE_GROWTH = 1.5
"""The history keeps a curve each time that its stack has grown by this factor, so that years of
data take only some twenty rows."""


def publish(project: Project, plan: Plan, wave: str, now_ns: int) -> None:
    """Judge one wave's measurements, and bring its points, history and triplet test up to date."""
    curves = judge(project, plan, wave)
    published = project.table(PUBLISHED).where(profile=plan.profile, wave=wave).rows()
    current = _digests(plan, curves) if curves else []
    if curves:
        unchanged = set(published)
        changed = [path for path, curve in enumerate(current) if curve not in unchanged]
        for first in range(0, len(changed), PATHS_PER_TRANSACTION):
            paths = changed[first : first + PATHS_PER_TRANSACTION]
            _write(project, plan, curves, {path: current[path] for path in paths}, now_ns)
    pairs = {(curve.station_a, curve.station_b) for curve in current}
    _withdraw(project, [old for old in published if (old.station_a, old.station_b) not in pairs])
    tests = triplet_tests(plan, curves) if curves else []
    project.table(TRIPLETS).where(profile=plan.profile, wave=wave).replace_with(tests)


def _digests(plan: Plan, curves: Curves) -> list[PublishedCurve]:
    """Each path as it is to be published."""
    picks = curves.picks
    arrays = (picks.velocity_km_s, picks.sigma_km_s, picks.snr, picks.reason)
    ends = zip(curves.pairs.station_a.tolist(), curves.pairs.station_b.tolist(), strict=True)
    digests = []
    for path, (station_a, station_b) in enumerate(ends):
        digest = zlib.crc32(b"".join([array[path].tobytes() for array in arrays]))
        digests.append(PublishedCurve(plan.profile, curves.wave, station_a, station_b, digest))
    return digests


def _write(
    project: Project, plan: Plan, curves: Curves, changed: Mapping[int, PublishedCurve], now_ns: int
) -> None:
    """Write the paths with these indices. Their digests go in the same transaction."""
    paths = list(changed)
    reported = Reported(
        wave=curves.wave,
        station_a=curves.pairs.station_a[paths].tolist(),
        station_b=curves.pairs.station_b[paths].tolist(),
        distance_km=curves.pairs.distance_km[paths].tolist(),
        period_s=plan.shown_period_s,
        picks=curves.picks.of_paths(paths).at_periods(plan.shown),
        component=curves.component[paths][..., plan.shown],
    )
    columns = point_columns(reported)
    columns["profile"] = [plan.profile] * reported.component.size
    stages = list(_stages(plan, reported, curves.stacked_s[paths], now_ns))
    with project.results.db.writing():
        project.table(DISPERSION).put_columns(columns)
        project.table(HISTORY).put(stages)
        project.table(PUBLISHED).put_plain(changed.values())


def _stages(plan: Plan, reported: Reported, stacked_s: Array, now_ns: int) -> Iterator[CurveStage]:
    """Each path's accepted curves. Phase is FTAN's where it has one, and else the crossings'."""
    accepted_km_s = reported.picks.accepted_km_s
    ftan_km_s = accepted_km_s[:, FTAN_PHASE]
    either_km_s = np.where(np.isnan(ftan_km_s), accepted_km_s[:, CROSSING_PHASE], ftan_km_s)
    phase_km_s = rounded(either_km_s, SUMMARY_DECIMALS)
    group_km_s = rounded(accepted_km_s[:, GROUP], SUMMARY_DECIMALS)
    for path, own_s in enumerate(stacked_s.tolist()):
        slots = max(own_s / plan.stacks.profile.slot_s, 1)
        yield CurveStage(
            station_a=reported.station_a[path],
            station_b=reported.station_b[path],
            wave=reported.wave,
            stage=int(np.log(slots) / np.log(STAGE_GROWTH)),
            time=now_ns,
            stacked_s=own_s,
            period_s=reported.period_s.tolist(),
            group_km_s=group_km_s[path],
            phase_km_s=phase_km_s[path],
            profile=plan.profile,
        )


def _withdraw(project: Project, gone: list[PublishedCurve]) -> None:
    """Delete the points of pairs that no longer have a stack. Their history stays."""
    with project.results.db.writing():
        for curve in gone:
            key = {column: getattr(curve, column) for column in PUBLISHED.key}
            project.table(DISPERSION).where(**key).delete()
            project.table(PUBLISHED).where(**key).delete()
