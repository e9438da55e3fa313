"""One pair's curves as they would have been while its stack grew.

A backfill measures only once, so it stores no such history.
"""

from collections.abc import Iterator
from typing import NamedTuple

from noisemon.analyses.dispersion.plan import Plan
from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.measure import Measured, measure
from noisemon.science.dispersion.picks import FTAN_PHASE, GROUP
from noisemon.science.dispersion.selection import select
from noisemon.store.pairs import Pairs
from noisemon.store.substacks import stored_spans
from noisemon.times import EARLIEST

RECORD_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
"""How much of the network's record each earlier stack holds. Each doubling lowers noise alike."""


class GrowingCurves(NamedTuple):
    """A pair's (periods,) velocities after a time of stacking, NaN where none was accepted."""

    stacked_s: float
    period_s: Array
    group_km_s: Array
    phase_km_s: Array


def earlier_curves(
    plan: Plan, pair: Pairs, component: str, reference: Curve | None
) -> Iterator[GrowingCurves]:
    """By FTAN, shortest stack first. The pair is judged alone, against the `reference`."""
    column = plan.column(component)
    ends_ns = [end_ns for _, end_ns in stored_spans(plan.stacks)]
    span_counts = {int(share * len(ends_ns)) for share in RECORD_SHARES}
    for span_count in sorted(span_counts - {0}):
        sums = plan.stacks.stack(EARLIEST, ends_ns[span_count - 1], pair.ids)
        if not (len(sums) and sums.slots[0, column]):
            continue
        correlation = plan.correlation(sums.mean()[0, column], pair.distance_km[0])
        survey = plan.survey(component, pair, Measured.of([measure(correlation, plan.period_s)]))
        picks = select(survey, plan.criteria, reference, together=False)
        yield GrowingCurves(
            stacked_s=float(sums.seconds[0, column]),
            period_s=plan.shown_period_s,
            group_km_s=picks.accepted_km_s[0, GROUP, plan.shown],
            phase_km_s=picks.accepted_km_s[0, FTAN_PHASE, plan.shown],
        )
