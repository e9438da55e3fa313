"""One pair's curves as they would have been while its stack grew."""

from collections.abc import Iterator

from noisemon.analyses.dispersion.measuring import Plan
from noisemon.analyses.dispersion.publishing import criteria_of
from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.measure import Measured, measure
from noisemon.science.dispersion.selection import select
from noisemon.store.pairs import Pairs
from noisemon.store.substacks import stored_spans
from noisemon.times import EARLIEST

_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2)


def earlier_curves(
    plan: Plan, pair: Pairs, component: str, current: Curve | None
) -> Iterator[tuple[float, Array]]:
    """Stacked times and accepted (series, periods) velocities, from the first sixteenth of the
    network's record to its first half. A backfill measures once, and stores no such history."""
    stacks, column = plan.stacks, plan.stacks.components.index(component)
    ends_ns = [end for _, end in stored_spans(stacks)]
    for count in sorted({int(share * len(ends_ns)) for share in _SHARES} - {0}):
        sums = stacks.stack(EARLIEST, ends_ns[count - 1], pair.ids)
        if len(sums) and sums.slots[0, column]:
            correlation = plan.correlation(sums.mean()[0, column], pair.distance_km[0])
            survey = plan.survey(
                component, pair, Measured.of([measure(correlation, plan.period_s)])
            )
            picks = select(survey, criteria_of(plan.settings), current, together=False)
            yield float(sums.seconds[0, column]), picks.accepted_km_s[0][:, plan.shown]
