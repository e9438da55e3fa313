from types import SimpleNamespace

import numpy as np

from noisemon.analyses.velocity_change.record import NO_MATCH, Day, record_pairs, record_stations
from noisemon.analyses.velocity_change.tables import DVV, PAIR_DVV
from noisemon.science.velocity_change import StationMeans, VelocityChanges
from tests.analyses.diagnosis.support import at

STRETCHING = StationMeans(np.array([0.001, np.nan]), np.array([0.0002, np.nan]), np.array([2, 0]))
MWCS = StationMeans(np.array([0.003, np.nan]), np.array([0.0004, np.nan]), np.array([1, 0]))


def day_until(end_h):
    return Day(at(end_h - 24), at(end_h))


def test_a_row_a_day_is_kept_and_the_newest(project):
    for end_h in range(24, 90, 6):
        record_stations(project, day_until(end_h), ["XX.A", "XX.B"], STRETCHING, MWCS)
    ends_ns = project.table(DVV).where(station="XX.A").order_by("end").values("end")
    assert ends_ns == [at(24), at(48), at(72), at(84)]


def test_a_station_has_both_methods_or_else_a_reason(project):
    record_stations(project, day_until(24), ["XX.A", "XX.B"], STRETCHING, MWCS)
    found, lost = project.table(DVV).order_by("station").rows()
    assert found == ("XX.A", at(0), at(24), 0.001, 0.0002, 0.003, 0.0004, 2, None)
    assert lost == ("XX.B", at(0), at(24), None, None, None, None, 0, NO_MATCH)


def test_only_a_pair_that_stretching_measured_has_a_row(project):
    pairs = SimpleNamespace(station_a=np.array(["XX.A"] * 2), station_b=np.array(["XX.B", "XX.C"]))
    changes = VelocityChanges(
        stretching=np.array([np.nan, 0.001]),
        stretching_sigma=np.array([np.nan, 0.0002]),
        windows=np.array([np.nan, np.nan]),
        windows_sigma=np.array([np.nan, np.nan]),
        match=np.array([2.0, 9.0]),
    )
    record_pairs(project, day_until(24), pairs, changes)
    (row,) = project.table(PAIR_DVV).rows()
    assert row == ("XX.A", "XX.C", at(0), at(24), 0.001, 0.0002, None, None, 9.0)
