"""What the paths of a network say together."""

from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.dispersion.network import confirm_faint_ridges, network_reference
from noisemon.science.dispersion.reasons import Reason
from tests.science.dispersion.planted import CRUST, exact_measurements

PERIOD_S = np.array([8, 12, 16.0])


def reference_from(distance_km):
    measured = exact_measurements(distance_km, PERIOD_S)
    return network_reference(PERIOD_S, distance_km, measured.ftan_rad, measured.time_s)


def test_paths_of_many_lengths_single_out_the_phase_velocity():
    reference = reference_from(np.geomspace(100, 500, 12))
    assert reference.phase_km_s == pytest.approx(CRUST(PERIOD_S), rel=0.003)


@pytest.mark.parametrize("distance_km", [np.full(12, 300.0), np.geomspace(100, 500, 4)])
def test_paths_of_one_length_or_too_few_paths_give_no_reference(distance_km):
    assert np.isnan(reference_from(distance_km).phase_km_s).all()


def test_a_faint_ridge_counts_only_if_it_arrives_with_the_firm_ones():
    measured = exact_measurements([200, 250, 300, 350, 400, 600], PERIOD_S)
    reason = measured.reason.copy()
    reason[4:] = Reason.FAINT
    # The last path is shorter than its times imply, so its ridge is half as late again.
    distance_km = np.array([200, 250, 300, 350, 400, 400])
    confirmed = confirm_faint_ridges(replace(measured, reason=reason), distance_km)
    assert (confirmed.reason[4] == Reason.ACCEPTED).all()
    assert (confirmed.reason[5] == Reason.FAINT).all()
