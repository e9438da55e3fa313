"""Giving each point one reason."""

import numpy as np

from noisemon.science.dispersion.reasons import Reason, first_reason


def test_a_point_gets_the_reason_of_its_first_fault():
    faults = [
        (np.array([True, False, False]), Reason.LOW_SNR),
        (np.array([True, True, False]), np.array([Reason.NO_PEAK, Reason.FAINT, Reason.FAINT])),
    ]
    assert first_reason(faults).tolist() == [Reason.LOW_SNR, Reason.FAINT, Reason.ACCEPTED]
