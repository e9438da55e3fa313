import numpy as np
import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.memory import HISTORY_DAYS, NEVER
from noisemon.science.diagnosis.timeline import Segment
from noisemon.times import DAY, HOUR
from tests.science.diagnosis.support import Fault, Run, after_health, at_hour, network_of


def shift_s(run, hours, station=5):
    """The mean shift of the station's pairs in the newest hours. It is B in all of them."""
    memory = run.history.memory
    rows = run.history.layout.pairs_of(station)
    phase_rad = np.angle(memory.match[rows, -hours:].sum(axis=1))
    return np.mean(-phase_rad / memory.omega[rows])


def test_every_tick_is_in_the_series_once():
    run = Run(network=network_of(tick_ns=6 * HOUR)).measure(150)
    series = run.history.series()
    assert series.first[1:].tolist() == series.stop[:-1].tolist()
    assert series.stop[-1] == run.tick_at(150)
    assert series.weight.sum(axis=1) == pytest.approx(25)


def test_pure_noise_does_not_match_a_reference_that_holds_it():
    run = Run(network=network_of(tick_ns=6 * HOUR), signal=0).measure(120)
    days = run.history.days()
    snr = days.match[:, -5:].real / np.sqrt(days.weight[:, -5:, None])
    assert abs(snr.mean()) < 0.35


def test_a_known_step_is_taken_out_of_the_ticks_that_are_measured_again():
    run = after_health(48, Fault((5,), 50, error_s=0.6)).measure(62)
    assert shift_s(run, 12) == pytest.approx(0.6, abs=0.08)
    run.timeline.begin(5, Segment(Cause.CLOCK, at_hour(50), 0.0, 0.6))
    run.history.remeasure(run.history.layout.pairs_of(5))
    assert shift_s(run, 12) == pytest.approx(0, abs=0.08)


def test_retiming_turns_the_matches_and_moves_the_unfinished_day():
    run = after_health(48).measure(60)
    history = run.history
    before_s = shift_s(run, 12)
    run.timeline.begin(5, Segment(Cause.CLOCK, at_hour(48), 0.0, 0.2))
    change_s = run.timeline.errors_s(5, history.network.middles_ns(history.ring_ticks))
    history.retime(5, change_s, np.zeros(HISTORY_DAYS))
    assert shift_s(run, 12) == pytest.approx(before_s - 0.2, abs=1e-3)
    summed = history.summed(range(run.tick_at(48), run.tick_at(60)), history.layout.rows)
    assert history.memory.today == pytest.approx(summed.traces, abs=0.01)


def test_a_station_that_is_kept_out_gives_no_data_unless_it_is_let_in():
    run = after_health(48)
    layout = run.history.layout
    run.timeline.begin(0, Segment(Cause.POSITION, at_hour(40), 0.0))
    tick = run.tick_at(45)
    assert run.history.aligned(tick, layout.rows).weight.tolist() == [0] * 5 + [1] * 10
    assert run.history.aligned(tick, layout.rows, despite=layout.mask([0])).weight.all()


def test_the_reference_stops_growing_and_outlives_the_history():
    run = Run(network=network_of(tick_ns=DAY, reference_days=4)).measure(5 * 24)
    rows = run.history.layout.rows
    early = run.history.reference(rows)
    late = run.measure(50 * 24).history.reference(rows)
    assert late.weight == pytest.approx(4)
    assert np.array_equal(late.traces, early.traces)
    assert len(run.store.load(rows).days) < 45


def test_late_data_are_summed_as_if_they_had_come_in_time_and_only_once():
    prompt = after_health(48).measure(76)
    late = after_health(48, Fault((0,), 68, 74, absent=True)).measure(76)
    late.history.recordings = prompt.world
    for hour in [*range(68, 74), 70]:
        late.history.absorb_late(late.tick_at(hour))
    rows = late.history.layout.rows
    assert late.store.load(rows).traces == pytest.approx(prompt.store.load(rows).traces, abs=1e-3)
    assert late.history.memory.today == pytest.approx(prompt.history.memory.today, abs=1e-3)
    assert late.history.memory.stored_weight == pytest.approx(72)


def test_a_jump_in_time_stores_the_unfinished_day_and_leaves_the_days_between_empty():
    run = after_health(48, Fault(tuple(range(6)), 60, 130, absent=True)).measure(60)
    run.measure(144, start_h=130)
    assert run.history.days().weight[0, -4:].tolist() == [12, 0, 0, 14]
    assert run.store.load(np.array([0])).weight.tolist() == [[24, 24, 12, 14]]


def test_a_station_begins_with_its_first_correlation():
    run = Run([Fault((0,), stop_h=5, absent=True), Fault((1,), absent=True)]).measure(8)
    assert run.history.memory.first_tick[:3].tolist() == [run.tick_at(5), NEVER, run.tick_at(0)]


def test_a_reference_from_elsewhere_serves_from_the_next_tick():
    rows = np.arange(15)
    run = Run([Fault((5,), error_s=0.5)]).measure(1)
    run.history.start_from(rows, after_health(48).history.reference(rows))
    assert shift_s(run.measure(13), 12) == pytest.approx(0.5, abs=0.1)


def test_a_forgotten_station_has_no_reference_even_after_the_ring_is_measured_again():
    history = after_health(48).history
    history.forget(0)
    history.remeasure(history.layout.rows)
    assert history.reference(history.layout.rows).weight.tolist() == [0] * 5 + [48] * 10
