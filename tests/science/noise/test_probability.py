import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.noise import density


def test_density_counts_hours_and_leaves_out_gaps():
    power_db = np.array([[-140.2, np.nan], [-139.9, -120], [-150, -120], [np.nan, np.nan]])
    found = density(np.array([1.0, 2.0]), power_db)
    assert found.hours == 3
    assert found.share[0, found.power_db == -140] == pytest.approx(2 / 3)
    assert found.share[1, found.power_db == -120] == 1


def test_percentiles_are_given_for_the_periods_that_were_measured():
    power_db = np.stack([np.full(101, np.nan), np.linspace(-200, -100, 101)], axis=1)
    found = density(np.array([1.0, 2.0]), power_db)
    assert found.period_s.tolist() == [2]
    assert found.percentiles_db[:, 0] == pytest.approx([-190, -150, -110])


def test_no_spectrum_gives_a_reason():
    with pytest.raises(NotEnoughDataError, match="no hour has a spectrum"):
        density(np.array([1.0]), np.full((3, 1), np.nan))
