import numpy as np
import pytest
from obspy.signal.spectral_estimation import get_nhnm, get_nlnm

from noisemon.science.noise import peterson_models


@pytest.mark.parametrize(("index", "obspy_model"), [(0, get_nlnm), (1, get_nhnm)])
def test_peterson_models_are_those_that_obspy_ships(index, obspy_model):
    period_s, power_db = obspy_model()
    inside = (period_s > 0.1) & (period_s < 1e5)
    assert peterson_models(period_s[inside])[index] == pytest.approx(power_db[inside], abs=0.1)


def test_the_models_are_unknown_beyond_their_tables():
    assert np.isnan(peterson_models([0.05, 2e5])).all()
