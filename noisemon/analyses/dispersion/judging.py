"""Judge a profile's stored measurements together, as a network."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.analyses.dispersion.plan import Plan, reference_of
from noisemon.analyses.dispersion.tables import MEASURED
from noisemon.science.arrays import Array
from noisemon.science.dispersion.measure import Measured
from noisemon.science.dispersion.picks import Picks
from noisemon.science.dispersion.selection import select
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project

_NOT_MEASURED = -1
"""In place of a `Reason`, for a point that no component has given yet."""


@dataclass(frozen=True)
class Curves:
    """One wave on a profile's pairs. `stacked_s` is (pairs,), and `component` is as the picks."""

    wave: str
    pairs: Pairs
    stacked_s: Array
    picks: Picks
    component: Array


class _Stored(NamedTuple):
    """A row of `MEASURED`, without the sketch."""

    pair_id: int
    stacked_s: float
    distance_km: float
    measured: bytes


def judge(project: Project, plan: Plan, wave: str) -> Curves | None:
    """The wave's velocities, each with its verdict. None if no stack of it has been measured."""
    by_component = []
    for component in plan.components_of(wave):
        curves = _judge_component(project, plan, wave, component)
        if curves:
            by_component.append(curves)
    if len(by_component) < 2:
        return by_component[0] if by_component else None
    vertical, radial = by_component
    pair_ids = np.union1d(vertical.pairs.ids, radial.pairs.ids)
    return merged(plan.stacks.pairs.of(pair_ids), [vertical, radial])


def _judge_component(project: Project, plan: Plan, wave: str, component: str) -> Curves | None:
    own = project.table(MEASURED).where(profile=plan.profile, component=component)
    stored = own.order_by("pair_id").parts(_Stored)
    if not stored:
        return None
    pairs = plan.stacks.pairs.of(np.array([row.pair_id for row in stored]))
    # With the very distances that they were measured at, unchanged curves keep their digests.
    pairs = replace(pairs, distance_km=np.array([row.distance_km for row in stored]))
    values = np.frombuffer(b"".join(row.measured for row in stored), np.float32)
    measured = Measured.from_array(values.reshape(len(stored), -1, len(plan.period_s)))
    survey = plan.survey(component, pairs, measured)
    picks = select(survey, plan.criteria, reference_of(project, wave))
    stacked_s = np.array([row.stacked_s for row in stored])
    return Curves(wave, pairs, stacked_s, picks, np.full(picks.reason.shape, component))


def merged(pairs: Pairs, by_preference: Sequence[Curves]) -> Curves:
    """Each point from the first curves that accept it, or else from the first that have it.

    So RR stands in where ZZ is rejected. `pairs` are those of all the curves together.
    """
    first = by_preference[0]
    shape = (len(pairs), *first.component.shape[1:])
    picks = Picks(
        velocity_km_s=np.full(shape, np.nan),
        sigma_km_s=np.full(shape, np.nan),
        snr=np.full(shape, np.nan),
        reason=np.full(shape, _NOT_MEASURED, np.int8),
    )
    component = np.empty(shape, first.component.dtype)
    result = Curves(first.wave, pairs, np.zeros(len(pairs)), picks, component)
    for curves in by_preference:
        _take_better_points(result, curves)
    return result


def _take_better_points(result: Curves, offered: Curves) -> None:
    rows = np.searchsorted(result.pairs.ids, offered.pairs.ids)
    missing = result.picks.reason[rows] == _NOT_MEASURED
    rescued = ~result.picks.accepted[rows] & offered.picks.accepted
    taken = missing | rescued
    for own, other in (
        (result.picks.velocity_km_s, offered.picks.velocity_km_s),
        (result.picks.sigma_km_s, offered.picks.sigma_km_s),
        (result.picks.snr, offered.picks.snr),
        (result.picks.reason, offered.picks.reason),
        (result.component, offered.component),
    ):
        own[rows] = np.where(taken, other, own[rows])
    result.stacked_s[rows] = np.maximum(result.stacked_s[rows], offered.stacked_s)
