import numpy as np

from noisemon.science.dispersion.picks import Picks
from noisemon.science.dispersion.reasons import Reason


def test_a_rejected_point_keeps_its_first_reason_and_has_no_accepted_velocity():
    values = np.full((1, 1, 3), 3.0)
    reason = np.array([[[Reason.ACCEPTED, Reason.LOW_SNR, Reason.ACCEPTED]]])
    picks = Picks(values, values, values, reason)
    picks = picks.rejecting(np.array([True, True, False]), Reason.UNCERTAIN)
    assert picks.reason[0, 0].tolist() == [Reason.UNCERTAIN, Reason.LOW_SNR, Reason.ACCEPTED]
    np.testing.assert_array_equal(picks.accepted_km_s[0, 0], [np.nan, np.nan, 3])
