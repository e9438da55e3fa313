import numpy as np
import pytest

from noisemon.analyses.sources.forecast import forecast_snr, planned_distances_km
from noisemon.science.sources.character import MeasuredSnr
from noisemon.times import DAY_S
from tests.analyses.sources.networks import empty_project


def test_forecasts_reach_a_little_beyond_the_networks_own_distances():
    assert planned_distances_km(np.array([40, 130])).tolist() == [20, 50, 100, 200]


def test_a_forecast_returns_what_was_measured_and_its_power_grows_with_time(tmp_path):
    measured = MeasuredSnr(np.array([3.0]), np.array([100.0]), np.array([DAY_S]))
    rows = forecast_snr(empty_project(tmp_path).stacks(), 0, measured)
    snr_by_days = {row.stacked_s / DAY_S: row.snr for row in rows if row.distance_km == 100}
    assert snr_by_days[1] == pytest.approx(3)
    # The signal's power, which is SNR^2 - 1, triples from 8 to 24.
    assert snr_by_days[3] == pytest.approx(5)
