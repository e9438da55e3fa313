"""Each clock's drift, counted from the best zero that the network has.

Correlations give only the differences between clocks. Where every clock runs free, a drift that
they all share cannot be seen, and must come from outside.
"""

from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.differences import counted_from, solve_differences
from noisemon.science.diagnosis.network import Network
from noisemon.science.diagnosis.pair_drifts import PairDrifts


class Zero(StrEnum):
    """What a drift is counted against, from the best to the worst."""

    TRUSTED = "trusted stations"
    GPS = "stations with GPS"
    """All those that are not said to run free."""
    SKEWS = "stated skews on average"
    MAJORITY = "majority of the clocks"


class Drift(NamedTuple):
    """A clock's drift. It is positive if the stamps become ever later."""

    s_per_day: float
    sigma_s_per_day: float
    zero: Zero
    anchors: int
    """How many stations give the zero."""
    anchors_agree: bool
    pairs: int


def station_drifts(
    network: Network, pairs: PairDrifts, stated_s_per_day: Array, floor_s: Array
) -> dict[int, Drift]:
    """The drift of each station that has a measured pair.

    `stated_s_per_day` is (stations,): the drifts that the skews at recovery imply, or NaN.
    `floor_s` is (stations,): an error that may have come on all its pairs alike and is no drift,
    such as the sources feign, or a jump leaves whose size is not known exactly.
    """
    layout = network.layout
    is_measured = np.isfinite(pairs.variance)
    counts = layout.at_both(is_measured.astype(int))
    spans = pairs.span_days * is_measured
    span_days = np.maximum(layout.at_both(spans) / np.maximum(counts, 1), 1)
    values = solve_differences(layout, pairs.drift_s_per_day[:, None], pairs.variance[:, None])
    values = replace(values, covariance=values.covariance + np.diag((floor_s / span_days) ** 2))
    drifts = {}
    for group in np.unique(values.group[counts > 0]):
        members = values.group == group
        zero, anchors = _best_zero(network, members, np.isfinite(stated_s_per_day))
        counted = counted_from(values, anchors, stated_s_per_day if zero is Zero.SKEWS else 0.0)
        # Free clocks are expected to differ, and skews that disagree are what is to be shown.
        of_zero = counted.disagreement if zero in {Zero.TRUSTED, Zero.GPS} else 0.0
        for station in np.flatnonzero(members).tolist():
            drifts[station] = Drift(
                s_per_day=float(counted.value[station]),
                sigma_s_per_day=float(np.hypot(counted.sigma[station], of_zero)),
                zero=zero,
                anchors=len(counted.anchors),
                anchors_agree=not counted.disagreement,
                pairs=int(counts[station]),
            )
    return drifts


def _best_zero(network: Network, members: Array, has_skew: Array) -> tuple[Zero, Array]:
    """The best zero among the stations in the mask `members`, and the stations that give it."""
    runs_free = network.layout.mask(list(network.synchronised_ns))
    choices = {Zero.TRUSTED: network.trusted, Zero.GPS: ~runs_free, Zero.SKEWS: has_skew}
    for zero, anchors in choices.items():
        if (anchors & members).any():
            return zero, np.flatnonzero(anchors & members)
    return Zero.MAJORITY, np.flatnonzero(members)
