"""The three-station test of a profile's phase velocities, as rows of its table."""

from dataclasses import astuple

import numpy as np

from noisemon.analyses.dispersion.judging import Curves
from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.rows import SUMMARY_DECIMALS, rounded
from noisemon.analyses.dispersion.tables import TripletTest
from noisemon.science.dispersion.picks import FTAN_PHASE
from noisemon.science.dispersion.triplets import closure, find_triplets


def triplet_tests(plan: Plan, curves: Curves) -> list[TripletTest]:
    """A test at each reported period, of the accepted phase velocities by FTAN."""
    pairs = curves.pairs
    period_s = plan.shown_period_s
    triplets = find_triplets(pairs.a, pairs.b, pairs.distance_km)
    phase_km_s = curves.picks.accepted_km_s[:, FTAN_PHASE, plan.shown]
    found = closure(triplets, pairs.distance_km, period_s, phase_km_s)
    why = "too few triplets with accepted legs" if len(triplets) else "no three stations in line"

    # The table has the fields of `Closure` in the same order, between the period and the reason.
    by_period = rounded(np.column_stack(astuple(found)), SUMMARY_DECIMALS)
    tests = []
    for period, figures in zip(period_s.tolist(), by_period, strict=True):
        test = TripletTest._make([curves.wave, period, *figures, None, plan.profile])
        if test.initial_phase_sigma_rad is None:
            test = test._replace(reason=why)
        tests.append(test)
    return tests
