import pytest

from noisemon.analyses.velocity_change.tables import DVV, StationChange
from noisemon.analyses.velocity_change.views import draw_velocity, velocity_metrics
from noisemon.errors import NotEnoughDataError
from tests.analyses.diagnosis.support import at


def change(station, day, dvv, reason=None):
    span_ns = at(24 * (day - 1)), at(24 * day)
    return StationChange(station, *span_ns, dvv, 0.0005, None, None, 2, reason)


def test_the_plot_is_in_percent_and_keeps_to_the_chosen_span(project):
    project.table(DVV).put(change("XX.A", day, 0.001 * day) for day in (1, 2, 3))
    band, curve, *_ = draw_velocity(project, {"station": "XX.A", "start": "2024-03-03"}).layers
    assert curve.y == pytest.approx([0.2, 0.3])
    assert band.high == pytest.approx([0.3, 0.4])


def test_a_station_without_a_change_says_why(project):
    project.table(DVV).put([change("XX.A", 1, None, "no match")])
    with pytest.raises(NotEnoughDataError, match=r"no dv/v for XX\.A yet: no match"):
        draw_velocity(project, {"station": "XX.A"})


def test_the_metric_has_each_stations_newest_row_of_the_last_two_days(project):
    rows = [
        change("XX.A", 4, 0.001),
        change("XX.A", 5, 0.002),
        change("XX.B", 4, 0.001),
        change("XX.B", 5, None),
        change("XX.C", 3, 0.001),
        change("XX.D", 5, 0.001),
    ]
    project.table(DVV).put(rows)
    project.results.advance(at(5 * 24))
    (metric,) = velocity_metrics(project, frozenset({"XX.A", "XX.B", "XX.C"}))
    assert metric.values == {("XX.A",): 0.002, ("XX.B",): None}
