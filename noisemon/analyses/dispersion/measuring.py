"""Measure the pairs of one profile whose total stacks have changed enough.

Throughout, a stack is one component of one pair: a row and a column of the sums.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.sketches import StackState, has_changed, sketches_of
from noisemon.analyses.dispersion.tables import MEASURED, MeasuredStack
from noisemon.science.arrays import Array
from noisemon.science.dispersion.correlation import Correlation, StackNoise
from noisemon.science.dispersion.green import sides
from noisemon.science.dispersion.measure import Measured, measure, measure_nonlinear
from noisemon.science.onl import noise_levels
from noisemon.science.stack import Sums
from noisemon.store.project import Project
from noisemon.store.substacks import restack, stored_spans, substacks

MAX_SUBSTACKS = 12
"""The scatter of this many gives an uncertainty to about 20%. The number is fixed, so that the cost
of a measurement does not grow with the record."""

_Cell: TypeAlias = tuple[int, int]
"""A row and a column of the sums."""

_StatesByStack: TypeAlias = dict[tuple[int, str], StackState]
"""By the pair's id and the component."""


class _Sketched(NamedTuple):
    """A row of `MEASURED`, without the measurement."""

    pair_id: int
    component: str
    stacked_s: float
    distance_km: float
    sketch: bytes


def measure_changed(project: Project, plan: Plan) -> int:
    """Bring `MEASURED` up to date with the total stacks. Returns how many were measured."""
    stored = project.table(MEASURED).where(profile=plan.profile)
    total = plan.stacks.total()
    unseen = {
        (row.pair_id, row.component): StackState(
            row.stacked_s, row.distance_km, np.frombuffer(row.sketch)
        )
        for row in stored.parts(_Sketched)
    }
    count = 0
    for pair_ids in plan.stacks.sheets(total.pair_ids):
        sums = total.only(pair_ids)
        rows = list(_measured_rows(plan, sums, _changed_stacks(plan, sums, unseen)))
        if rows:
            project.table(MEASURED).put_plain(rows)
        count += len(rows)
    # What is left was measured on a stack that has gone.
    for pair_id, component in unseen:
        stored.where(component=component, pair_id=pair_id).delete()
    return count


def _changed_stacks(plan: Plan, sums: Sums, unseen: _StatesByStack) -> dict[_Cell, StackState]:
    """The present state of each stack that is new or has changed. All are taken from `unseen`."""
    distance_km = plan.stacks.pairs.of(sums.pair_ids).distance_km
    sketches = sketches_of(sums)
    changed = {}
    for component in plan.components:
        column = plan.column(component)
        for row in np.flatnonzero(sums.slots[:, column]).tolist():
            was = unseen.pop((sums.pair_ids[row], component), None)
            now = StackState(sums.seconds[row, column], distance_km[row], sketches[row, column])
            if was is None or has_changed(was, now, plan.settings.min_change):
                changed[row, column] = now
    return changed


def _measured_rows(
    plan: Plan, sums: Sums, changed: dict[_Cell, StackState]
) -> Iterator[MeasuredStack]:
    if not changed:
        return
    wanted = np.zeros(sums.slots.shape, bool)
    for cell in changed:
        wanted[cell] = True
    # Only the pairs with a changed stack have their history read.
    rows = np.flatnonzero(wanted.any(axis=1))
    for (k, column), measured in _measure_stacks(plan, sums.rows(rows), wanted[rows]):
        state = changed[rows[k], column]
        yield MeasuredStack(
            profile=plan.profile,
            component=plan.stacks.components[column],
            pair_id=int(sums.pair_ids[rows[k]]),
            stacked_s=float(state.stacked_s),
            distance_km=float(state.distance_km),
            sketch=state.sketch.tobytes(),
            measured=measured.as_array().astype(np.float32).tobytes(),
        )


def _measure_stacks(plan: Plan, sums: Sums, wanted: Array) -> Iterator[tuple[_Cell, Measured]]:
    """Measure those of the total `sums` for which the (pairs, components) `wanted` is true."""
    restacked = restack(plan.stacks, sums, plan.settings.stack)
    for cell, correlation in _correlations(plan, sums, wanted):
        if plan.settings.stack == "linear":
            yield cell, measure(correlation, plan.period_s)
        else:
            yield cell, measure_nonlinear(correlation, sides(restacked[cell]), plan.period_s)


def _correlations(plan: Plan, sums: Sums, wanted: Array) -> Iterator[tuple[_Cell, Correlation]]:
    """The linear stacks, each with its sub-stacks and its original noise level (ONL)."""
    lag_windows = plan.stacks.lag_windows
    means = sums.mean()
    distance_km = plan.stacks.pairs.of(sums.pair_ids).distance_km
    onl = noise_levels(sums, distance_km, lag_windows).onl_spectrum
    parts, parts_s = substacks(plan.stacks, _spread_spans(plan), sums.pair_ids)
    for row, column in np.argwhere(wanted):
        stacked_s = sums.seconds[row, column]
        has_data = parts_s[row, column] > 0
        # ONL is binned by ascending frequency, and a stack's noise falls as the root of its time.
        noise = StackNoise(
            parts=sides(parts[row, column, has_data]),
            share=parts_s[row, column, has_data] / stacked_s,
            period_s=lag_windows.bin_periods_s[::-1],
            white_rms=onl[row, column, ::-1] / stacked_s**0.5,
        )
        correlation = plan.correlation(means[row, column], distance_km[row])
        yield (row, column), replace(correlation, noise=noise)


def _spread_spans(plan: Plan) -> list[tuple[int, int]]:
    """The spans of the sub-stacks, evenly spread across the whole record."""
    spans = stored_spans(plan.stacks)
    chosen = np.linspace(0, len(spans) - 1, min(len(spans), MAX_SUBSTACKS), dtype=int)
    return [spans[k] for k in chosen]
