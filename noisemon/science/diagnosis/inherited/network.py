"""Judge a whole network, and say why wherever a clock cannot be judged."""

from dataclasses import replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.blame import Case, settle_blame
from noisemon.science.diagnosis.inherited.neighbourhood import Neighbourhoods
from noisemon.science.diagnosis.inherited.result import PROBABLE, Cause, Inherited
from noisemon.science.diagnosis.inherited.trusted import against_trusted
from noisemon.science.diagnosis.layout import Layout

MAX_SIGMA_PERIODS = 0.25
"""Beyond this share of the band's middle period a sigma leaves the cycle in doubt. The error then
rests on one side's travel times, which odd ground can spoil by far more, so it is not given."""

NO_PAIRS = "None of its pairs has data yet."
ONLY_SUSPECTS = "All of its partners are themselves suspected of a fault."
NO_FIT = "Its pairs show no waves that fit the distances to its partners."
TOO_WEAK = "Its pairs are too weak, or too one-sided, to fix the error."
SIZE_UNKNOWN = "Its clock seems wrong, but its pairs are too one-sided to say by how much."
UNDECIDED = "Something seems wrong, but its pairs cannot tell what, or at which of their stations."
REVERSED = "Its polarity seems reversed, so its clock is not judged."
MISPLACED = "Its coordinates seem wrong, so its clock is not judged."


def inherited_faults(
    layout: Layout, stack: Array, hours: Array, lat: Array, lon: Array, trusted: Array
) -> list[Inherited]:
    """Judge every station, in order, by the shape of its pairs' stacks.

    `stack` is ZZ, (pairs, lags), in any unit: the noise is measured in it. Pairs whose `hours` are
    0 are ignored. `lat` and `lon` in degrees, and the mask `trusted`, are (stations,). An error is
    stamp minus true time, and moves a stack by error_B - error_A. It is counted from the majority,
    unless the trusted stations all disagree with that.
    """
    around = Neighbourhoods.of(layout, stack, hours, lat, lon)
    found = [_report(around, station, case) for station, case in enumerate(settle_blame(around))]
    used = hours > 0
    return against_trusted(found, layout.a[used], layout.b[used], np.asarray(trusted, bool))


def _report(around: Neighbourhoods, station: int, case: Case) -> Inherited:
    found = Inherited(station, case.pairs, case.probabilities())
    verdict = case.verdict
    if verdict is None:
        return replace(found, reason=ONLY_SUSPECTS if len(around.rows[station]) else NO_PAIRS)
    if verdict.move and found.probabilities[Cause.POSITION] > PROBABLE:
        return replace(
            found,
            reason=MISPLACED,
            east_km=verdict.move.east_km,
            north_km=verdict.move.north_km,
            position_sigma_km=verdict.move.sigma_km,
        )
    if found.probabilities[Cause.POLARITY] > PROBABLE:
        return replace(found, reason=REVERSED)
    if found.probabilities[Cause.HEALTHY] + found.probabilities[Cause.CLOCK] <= PROBABLE:
        return replace(found, reason=UNDECIDED if case.log_odds > 0 else NO_FIT)
    if verdict.sigma_s > MAX_SIGMA_PERIODS * around.peaks.middle_period_s:
        wrong = found.probabilities[Cause.CLOCK] > PROBABLE
        return replace(found, reason=SIZE_UNKNOWN if wrong else TOO_WEAK)
    return replace(found, error_s=verdict.error_s, sigma_s=verdict.sigma_s)
