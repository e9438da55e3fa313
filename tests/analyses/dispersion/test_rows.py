import numpy as np

from noisemon.analyses.dispersion.rows import Reported, point_columns, rounded
from noisemon.analyses.dispersion.tables import DispersionPoint
from noisemon.science.dispersion.picks import CROSSING_PHASE, Picks
from noisemon.science.dispersion.reasons import Reason


def test_unknown_values_become_none():
    assert rounded(np.array([[1.234, np.nan], [np.inf, 2]]), 1) == [[1.2, None], [None, 2]]


def test_each_point_gets_its_own_path_curve_and_period():
    values = np.arange(12.0).reshape(2, 3, 2)
    reason = np.zeros(values.shape, np.int8)
    reason[1, CROSSING_PHASE, 0] = Reason.LOW_SNR
    reported = Reported(
        wave="love",
        station_a=["A", "A"],
        station_b=["B", "C"],
        distance_km=[50.0, 60.123456],
        period_s=np.array([5.0, 8.0]),
        picks=Picks(values, values / 100, values + 1, reason),
        component=np.full(values.shape, "TT"),
    )
    columns = point_columns(reported)
    point = DispersionPoint(**{name: column[10] for name, column in columns.items()}, profile="")
    assert point[:6] == ("A", "C", "love", "phase", "zero-crossing", 5)
    assert point[6:-1] == (10, 0.1, 11, False, "low SNR", "TT", 60.1235)
    assert sum(columns["accepted"]) == 11
