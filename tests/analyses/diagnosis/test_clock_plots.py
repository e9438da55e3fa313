import numpy as np
import pytest

from noisemon.analyses.diagnosis import CLOCK, SEGMENTS, ClockEstimate, ClockSegment, SegmentKind
from noisemon.analyses.diagnosis.clock_plots import STACK, draw_network_clocks, draw_station_clock
from noisemon.errors import NotEnoughDataError
from noisemon.times import HOUR_S
from tests.analyses.diagnosis.support import at, empty_project

CHOSEN = {"station": "XX.A", "stack_s": "10800"}


def estimate(station, end_h, error_s, stack_h=3, reason=None):
    span_ns = at(end_h - stack_h), at(end_h)
    return ClockEstimate(station, stack_h * HOUR_S, *span_ns, error_s, 0.1, 2, reason)


def test_a_fault_cuts_the_curve_and_its_line_is_drawn_to_the_last_row(project):
    errors_s = {3: 0.0, 6: 0.0, 9: 2.1, 12: 2.2}
    project.table(CLOCK).put(estimate("XX.A", end_h, error) for end_h, error in errors_s.items())
    drift = ClockSegment("XX.A", SegmentKind.DRIFT, at(6), offset_s=2.0, drift_s_per_day=0.8)
    project.table(SEGMENTS).put([drift])
    _, curve, _, fitted, _ = draw_station_clock(project, CHOSEN).layers
    np.testing.assert_array_equal(curve.y, [0, 0, np.nan, 2.1, 2.2])
    assert list(fitted.x) == [at(6), at(12)]
    assert fitted.y == pytest.approx([2.0, 2.2])


def test_a_station_without_an_estimate_says_why(project):
    project.table(CLOCK).put([estimate("XX.A", 3, None, reason="no data")])
    with pytest.raises(NotEnoughDataError, match=r"for XX\.A yet: no data"):
        draw_station_clock(project, CHOSEN)


def test_the_image_has_each_error_of_the_chosen_stack_at_its_station_and_time(project):
    rows = [estimate("XX.A", 3, 0.1), estimate("XX.C", 6, -0.4), estimate("XX.B", 6, 9, stack_h=24)]
    project.table(CLOCK).put(rows)
    (image,) = draw_network_clocks(project, CHOSEN).layers
    assert list(image.x) == [at(0), at(3), at(6)]
    np.testing.assert_array_equal(image.values, [[0.1, np.nan], [np.nan, np.nan], [np.nan, -0.4]])


def test_a_long_history_is_sampled_up_to_its_newest_row(project):
    project.table(CLOCK).put(estimate("XX.A", 3 * i, float(i)) for i in range(1, 1000))
    (image,) = draw_network_clocks(project, CHOSEN).layers
    shown = image.values[0]
    assert 150 < len(shown) <= 201
    assert np.isfinite(shown).all()
    assert shown[-1] == 999


def test_a_large_network_shows_its_forty_worst_stations(tmp_path):
    stations = [f"XX.S{i:02}" for i in range(45)]
    project = empty_project(tmp_path, stations=stations)
    project.table(CLOCK).put(estimate(code, 3, -0.01 * i) for i, code in enumerate(stations))
    assert list(draw_network_clocks(project, CHOSEN).y.ticks.values()) == stations[5:]


@pytest.mark.parametrize(("days", "default"), [(9, "10800"), (11, "86400")])
def test_the_day_stack_becomes_the_default_after_ten_days(project, days, default):
    project.table(CLOCK).put([estimate("XX.A", 3, 0.0), estimate("XX.A", 24 * days, 0.0, 24)])
    assert next(iter(STACK.options(project, {}))) == default
