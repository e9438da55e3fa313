"""The slownesses that are learnt around a station."""

import numpy as np
import pytest

from noisemon.simulate.world import Medium
from tests.science.diagnosis.inherited.support import evidence_of, nine


def test_the_medium_is_learnt_whatever_is_wrong_with_the_station_itself():
    evidence = evidence_of(nine().with_clock(0, 30.0), 0)
    period_s = 2 * np.pi / evidence.own.pairs.peaks.band_omega
    group_km_s = Medium().group_velocity("rayleigh", period_s)
    phase_km_s = Medium().phase_velocity("rayleigh", period_s)
    assert 1 / evidence.medium.group.s_km[:, 0] == pytest.approx(group_km_s, rel=0.05)
    assert 1 / evidence.medium.phase.s_km[:, 0] == pytest.approx(phase_km_s, rel=0.02)
    assert evidence.fitting_share > 0.9
