"""Each fault is planted in made-up records whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from obspy import Trace, UTCDateTime

from benchmarks.drill.faults import Fault
from benchmarks.drill.planting import plant
from benchmarks.drill.records import Records

START = UTCDateTime(2020, 1, 1)
TIMES_S = np.arange(20_000.0)
ONSET_S = 5000
# The fault changes nothing until a test says what it does.
FAULT = Fault(station="XX.A", kinds=(), allowed_h=24, onset_s=ONSET_S)


def trace(code, samples):
    """A trace at 1 Hz from the start."""
    header = dict(zip(("network", "station", "location", "channel"), code.split("."), strict=True))
    return Trace(np.asarray(samples), header | {"starttime": START})


def pulses(*centres_s):
    return sum(np.exp(-(((TIMES_S - centre_s) / 5) ** 2)) for centre_s in centres_s)


def level(counts):
    return np.full(len(TIMES_S), counts, dtype=np.int32)


def planted(traces, *faults):
    return plant(Records(traces, START), faults, np.random.default_rng(0))


def stamp_of_pulse_s(trace):
    """The centre of the trace's one pulse, by the trace's own stamps."""
    stamps_s = trace.times(reftime=START)
    return np.average(stamps_s, weights=trace.data**2)


@pytest.mark.parametrize("error_s", [2.3, -2.3, 2500.0, -2500.0])
def test_a_step_adds_its_error_to_the_stamps_after_the_onset(error_s):
    records = planted([trace("XX.A..LHZ", pulses(1000, 15_000))], replace(FAULT, offset_s=error_s))
    before, during = records.traces
    assert stamp_of_pulse_s(before) == pytest.approx(1000, abs=1e-5)
    assert stamp_of_pulse_s(during) - 15_000 == pytest.approx(error_s, abs=1e-5)
    assert during.stats.starttime - before.stats.endtime >= 300


@pytest.mark.parametrize("drift", [1e-4, -1e-4])
def test_a_drift_adds_an_error_that_grows_from_the_onset(drift):
    records = planted([trace("XX.A..LHZ", pulses(15_000))], replace(FAULT, drift=drift))
    error_s = stamp_of_pulse_s(records.traces[-1]) - 15_000
    assert error_s == pytest.approx(drift * 10_000, abs=0.002)


def test_a_drift_goes_on_through_a_gap():
    whole = trace("XX.A..LHZ", pulses(15_000))
    pieces = [whole.slice(START, START + 9000), whole.slice(START + 12_000)]
    records = planted(pieces, replace(FAULT, onset_s=0, drift=1e-4))
    assert stamp_of_pulse_s(records.traces[-1]) == pytest.approx(15_001.5, abs=0.002)


def test_the_stamps_are_right_again_after_a_fault_ends():
    fault = replace(FAULT, offset_s=1.0, end_s=12_000)
    records = planted([trace("XX.A..LHZ", pulses(1000, 9000, 15_000))], fault)
    stamps_s = [stamp_of_pulse_s(piece) for piece in records.traces]
    assert stamps_s == pytest.approx([1000, 9001, 15_000], abs=1e-5)


def test_a_fall_in_velocity_of_two_percent_makes_a_travel_time_two_percent_longer():
    traces = [trace("XX.A..LHZ", pulses(15_000)), trace("XX.B..LHZ", pulses(15_100))]
    records = planted(traces, replace(FAULT, station=None, drift=0.02))
    departure_s = stamp_of_pulse_s(records.of("XX.A")[-1])
    arrival_s = stamp_of_pulse_s(records.of("XX.B")[-1])
    assert arrival_s - departure_s == pytest.approx(102, abs=0.005)


@pytest.mark.parametrize(("gain", "counts"), [(0.25, 25), (4.0, 400), (-1.0, -100)])
def test_a_gain_scales_every_component_of_its_station_and_no_other(gain, counts):
    codes = ["XX.A..LHZ", "XX.A..LHN", "XX.A..LHE", "XX.B..LHZ"]
    traces = [trace(code, level(100)) for code in codes]
    records = planted(traces, replace(FAULT, gain=gain))
    for component in "ZNE":
        before, during = records.of("XX.A").select(component=component)
        assert set(before.data) == {100}
        assert set(during.data) == {counts}
    assert records.of("XX.B").traces == [trace("XX.B..LHZ", level(100))]
    assert all(set(original.data) == {100} for original in traces)


def test_a_glitch_clips_rather_than_changing_sign():
    records = planted([trace("XX.A..LHZ", level(800_000_000))], replace(FAULT, gain=4.0))
    assert set(records.traces[-1].data) == {2**31 - 1}


def test_crossed_stations_take_each_others_samples_and_keep_their_own_codes():
    traces = [
        trace("XX.A..LHZ", level(1)),
        trace("XX.A..LHN", level(2)),
        trace("YY.B.00.BHZ", level(3)),
        trace("YY.B.00.BHN", level(4)),
    ]
    first = replace(FAULT, records_from="YY.B")
    second = replace(FAULT, station="YY.B", records_from="XX.A")
    histories = {}
    for piece in planted(traces, first, second).traces:
        histories.setdefault(piece.id, []).append(piece.data.mean())
    assert histories == {
        "XX.A..LHZ": [1, 3],
        "XX.A..LHN": [2, 4],
        "YY.B.00.BHZ": [3, 1],
        "YY.B.00.BHN": [4, 2],
    }


def test_another_sensor_halves_the_power_at_its_corner_and_leads_by_a_quarter_cycle():
    wave = np.sin(2 * np.pi * 0.1 * TIMES_S)
    during = planted([trace("XX.A..LHZ", wave)], replace(FAULT, highpass_hz=0.1)).traces[-1]
    expected = np.cos(2 * np.pi * 0.1 * during.times(reftime=START)) / np.sqrt(2)
    assert during.data[100:] == pytest.approx(expected[100:], abs=1e-6)


def test_local_noise_has_the_planted_size_and_does_not_follow_the_ground():
    ground = np.random.default_rng(1).normal(size=len(TIMES_S))
    during = planted([trace("XX.A..LHZ", ground)], replace(FAULT, added_noise=3.0)).traces[-1]
    ground = ground[-len(during) :]
    added = during.data - ground
    assert added.std() == pytest.approx(3, rel=0.04)
    assert abs(np.corrcoef(added, ground)[0, 1]) < 0.03
