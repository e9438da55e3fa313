"""Awkward recordings and metadata of single stations."""

import numpy as np
import pytest
from obspy.core.inventory import Response

from tests.pipeline.correlation.recordings import NINE_COMPONENTS, SIGNAL, ZERO_LAG, notes, stacks
from tests.support import init, noisemon, show
from tests.waves import (
    FAST,
    T0,
    Signal,
    channel,
    describe,
    exported,
    make_trace,
    peak_lag,
    save,
    worst_difference,
)


def seismometer(corner_s, gain=1e9):
    """A damped pendulum's response, for ObsPy and as a function of frequency."""
    poles = [2 * np.pi / corner_s * (-0.707 + sign * 0.707j) for sign in (1, -1)]

    def counts_per_velocity(frequency_hz):
        s = 2j * np.pi * frequency_hz
        return gain * s**2 / ((s - poles[0]) * (s - poles[1]))

    response = Response.from_paz([0j, 0j], poles, gain, input_units="M/S", output_units="COUNTS")
    return response, counts_per_velocity


def accelerometer():
    """As `seismometer`, for a sensor that is flat to acceleration."""
    response = Response.from_paz([], [], 4e5, input_units="M/S**2", output_units="COUNTS")
    return response, lambda frequency_hz: 2j * np.pi * frequency_hz


@pytest.fixture(scope="module")
def mixed_sensors(tmp_path_factory):
    """The same motion, as five unlike sensors record it, each off the grid in its own way."""
    folder = tmp_path_factory.mktemp("mixed")
    channels = []
    for name, rate_hz, start_s, (response, shape) in [
        ("XX.A..MHZ", 2.0, 0.0, seismometer(120)),
        ("XX.B..HHZ", 100.0, 0.0037, seismometer(30)),
        ("XX.C..SHZ", 18.8, 0.021, seismometer(1)),
        ("XX.D..BHZ", 19.999, 0.4, seismometer(120, gain=-1e9)),
        ("XX.E..BNZ", 40.0, 0.0123, accelerometer()),
    ]:
        channels.append(channel(name, rate_hz, response))
        save(folder, Signal(response=shape).trace(name, rate_hz, start_s))
    describe(folder, *channels)
    return folder


# The bounds are one step of `peak_lag` above the figures in docs/correlation.md.
@pytest.mark.parametrize(("normalisation", "most_s"), [("running-mean", 1e-4), ("one-bit", 2e-4)])
def test_mixed_sensors_rates_and_offsets_cause_no_lag_bias(
    mixed_sensors, tmp_path, normalisation, most_s
):
    for name in ("stations.xml", "sds"):
        (tmp_path / name).symlink_to(mixed_sensors / name)
    found = stacks(tmp_path, f'profiles.main.normalisation="{normalisation}"')
    assert len(found) == 10
    bias_s = max(abs(peak_lag(trace)) for trace in found.values())
    print(normalisation, "largest lag bias", bias_s)
    assert round(bias_s, 6) <= most_s
    assert min(trace.data.max() for trace in found.values()) > 0.9


def test_a_shared_outage_and_a_large_offset_leave_no_peak_at_zero_lag(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    for seed, name in enumerate(("XX.A..MHZ", "XX.B..MHZ")):
        own_noise = Signal(seed)
        for start_s, length_s in ((0, 1500), (2100, 5100)):
            trace = own_noise.trace(name, 2.0, start_s, length_s)
            trace.data += 50_000_000
            save(tmp_path, trace)
    data = stacks(tmp_path, 'profiles.main.normalisation="one-bit"')["XX.A_XX.B.ZZ"].data
    assert np.abs(data[ZERO_LAG - 10 : ZERO_LAG + 11]).max() < 3.5 * data.std()
    assert 6200 < show(tmp_path / "project", "pairs")[0]["stacked_s"] < 6600


def test_holes_constant_counts_and_spikes_are_marked_and_carry_no_weight(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    bad = SIGNAL.trace("XX.B..MHZ", length_s=14400)
    bad.data[7200:14000] = 5
    bad.data[18000] = 800_000_000
    save(tmp_path, SIGNAL.trace("XX.A..MHZ", length_s=14400))
    save(tmp_path, bad.slice(T0, T0 + 1000), bad.slice(T0 + 3400), encoding="INT32")
    assert stacks(tmp_path)["XX.A_XX.B.ZZ"].data.max() > 0.97
    hole, constant, spike, clean = notes(tmp_path, "XX.B")
    assert "missing" in hole
    assert "constant" in constant
    assert "spike" in spike
    assert not clean


def test_dips_and_epochs_are_followed_and_doubtful_metadata_are_named(tmp_path):
    unpaired = Response.from_paz([], [-900 + 900j], 1e9, input_units="M/S", output_units="COUNTS")
    describe(
        tmp_path,
        "XX.A..MHZ",
        channel("XX.B..MHZ", dip=90),
        channel("XX.C..MHZ", dip=0),
        channel("XX.D..MHZ", response=None),
        channel("XX.E..MHZ", response=unpaired),
        channel("XX.F..MHZ", start_date=T0 - 9e6, end_date=T0 - 1e6),
        channel("XX.G..MHZ", start_date=T0 - 9e6),
        channel("XX.G..MHZ", start_date=T0 + 5000, dip=90),
    )
    traces = {letter: SIGNAL.trace(f"XX.{letter}..MHZ") for letter in "ABCDEFG"}
    traces["B"].data *= -1
    traces["G"].data[10_000:] *= -1
    save(tmp_path, *traces.values())
    found = stacks(tmp_path)
    assert all(np.isfinite(trace.data).all() for trace in found.values())
    assert all(found[f"XX.A_XX.{letter}.ZZ"].data[ZERO_LAG] > 0.97 for letter in "BCDG")
    assert not any("XX.F" in name for name in found)
    assert notes(tmp_path, "XX.F") == ["no metadata for its channels at this time"] * 2
    report = noisemon("check", "-c", tmp_path / "project").out
    assert "C..MHZ is a vertical whose dip" in report
    assert "D..MHZ has no response" in report
    assert "E..MHZ has complex poles" in report
    assert "G..MHZ has overlapping" in report


def test_any_heading_of_the_horizontals_gives_the_same_radial_and_transverse(tmp_path):
    up, north, east = (Signal(seed).at(np.arange(14400) / 2) for seed in range(3))
    unturned = {"XX.A..MHZ": up, "XX.A..MHN": north, "XX.A..MHE": east, "XX.B..MHZ": up}
    headings_deg = [
        {"N": 0, "E": 90},
        {"N": 238, "E": 328},
        {"1": 30, "2": 120},
        {"1": 120, "2": 30},
    ]
    found = []
    for index, azimuths_deg in enumerate(headings_deg):
        folder = tmp_path / str(index)
        save(folder, *(make_trace(name, values) for name, values in unturned.items()))
        turned = []
        for letter, azimuth_deg in azimuths_deg.items():
            azimuth_rad = np.radians(azimuth_deg)
            along = np.cos(azimuth_rad) * north + np.sin(azimuth_rad) * east
            save(folder, make_trace(f"XX.B..MH{letter}", np.roll(along, 6)))
            turned.append(channel(f"XX.B..MH{letter}", azimuth=azimuth_deg))
        describe(folder, *unturned, *turned)
        found.append(stacks(folder, NINE_COMPONENTS))
    assert len(found[0]) == 9
    assert peak_lag(found[0]["XX.A_XX.B.TT"]) == pytest.approx(3, abs=0.01)
    assert max(worst_difference(each, found[0]) for each in found[1:]) < 0.01


def test_a_missing_horizontal_and_a_station_of_gaps_are_explained(tmp_path):
    names = [f"XX.{station}..MH{letter}" for station in "ABCD" for letter in "ZNE"]
    describe(tmp_path, *names)
    for name in names:
        if ".D." in name:
            scraps = [SIGNAL.trace(name, 2.0, start_s, 30) for start_s in range(0, 7200, 600)]
            save(tmp_path, *scraps)
        elif name != "XX.C..MHN":
            save(tmp_path, SIGNAL.trace(name, delay_s=ord(name[-1])))
    found = stacks(tmp_path, NINE_COMPONENTS)
    with_c = sorted(name[-2:] for name in found if name.startswith("XX.A_XX.C"))
    assert with_c == ["RZ", "TZ", "ZZ"]
    assert len(found) == 9 + 3 + 3
    assert notes(tmp_path, "XX.C") == ["no usable pair of horizontals"] * 2
    assert all(note.startswith("100% missing") for note in notes(tmp_path, "XX.D"))


def test_unreadable_files_and_unknown_stations_harm_no_other(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    save(tmp_path, *(SIGNAL.trace(f"XX.{letter}..MHZ") for letter in "ABX"))
    (tmp_path / "sds" / "junk").write_bytes(np.random.default_rng(0).bytes(5000))
    with (tmp_path / "sds" / "XX.B..MHZ").open("r+b") as file:
        file.write(b"\xff" * 700)
    project = init(tmp_path / "project", tmp_path / "stations.xml", tmp_path / "sds", *FAST)
    said = noisemon("backfill", "-c", project, "--no-analysis", "--workers", 1).err
    assert "junk: not a waveform file" in said
    assert "channels of XX.X" in said
    assert exported(project)["XX.A_XX.B.ZZ"].data.max() > 0.97


def test_a_day_long_slot_gives_the_stack_of_its_hours(tmp_path):
    response, _ = seismometer(10)
    traces = [SIGNAL.trace(f"XX.{letter}..MHZ", length_s=86400) for letter in "AB"]
    found = []
    for slot_s in (3600, 86400):
        folder = tmp_path / str(slot_s)
        describe(folder, "XX.A..MHZ", channel("XX.B..MHZ", response=response))
        save(folder, *traces)
        found.append(stacks(folder, f"profiles.main.slot_s={slot_s}"))
    # Hourly slots lack the products across their ends.
    assert worst_difference(*found) < 0.01
