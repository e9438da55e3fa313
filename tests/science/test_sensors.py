import struct

import numpy as np
import pytest

from noisemon.science.sensors import (
    VALID_NAME,
    Epoch,
    Response,
    in_force,
    is_seismic,
    sensor_rank,
)

RESPONSE = Response(np.array([0.0, 2.0]), np.array([10.0, 30.0]), np.array([0.0, -np.pi]))


def epoch(code, location="", **fields):
    return Epoch(f"XX.A.{location}.{code}", 46.0, 9.0, **fields)


def test_a_response_is_interpolated_in_amplitude_and_phase():
    assert RESPONSE.at(np.array([1.0, 5.0])) == pytest.approx([-20j, -30])


def test_a_response_is_stored_as_little_endian_doubles_and_comes_back_equal():
    blob = RESPONSE.to_bytes()
    assert blob == struct.pack("<6d", 0, 2, 10, 30, 0, -np.pi)
    assert {Response.from_bytes(blob)} == {RESPONSE}


def test_the_text_from_which_stored_signatures_are_made_does_not_change():
    assert repr(epoch("BHZ", start_ns=1, end_ns=2, response=RESPONSE)) == (
        "Epoch(channel='XX.A..BHZ', lat=46.0, lon=9.0, start_ns=1, end_ns=2, azimuth_deg=None, "
        "dip_deg=None, rate_hz=None, response=Response(3a3f85baa04b13c3))"
    )


@pytest.mark.parametrize(
    ("channel", "up_north_east"),
    [
        (epoch("BHZ"), (1, 0, 0)),
        (epoch("BHZ", dip_deg=90), (-1, 0, 0)),
        (epoch("BH3", dip_deg=-85), (1, 0, 0)),
        (epoch("BHE"), (0, 0, 1)),
        (epoch("BHE", azimuth_deg=0), (0, 1, 0)),
        (epoch("BHU", azimuth_deg=270, dip_deg=-30), (0.5, 0, -(0.75**0.5))),
    ],
)
def test_a_direction_comes_from_the_angles_or_else_from_the_name(channel, up_north_east):
    assert tuple(channel.direction) == pytest.approx(up_north_east)


def test_a_numbered_horizontal_without_an_azimuth_has_no_direction():
    assert epoch("BH1").direction is None


@pytest.mark.parametrize(("lat", "far"), [(46.0, False), (46.008, False), (46.01, True)])
def test_another_site_lies_over_a_kilometre_away(lat, far):
    assert epoch("BHZ").is_far_from(lat, 9.0) is far


def test_the_newer_of_overlapping_epochs_is_in_force_until_its_end():
    older = epoch("BHZ", start_ns=0, end_ns=30)
    newer = epoch("BHZ", start_ns=10, end_ns=20)
    assert in_force([newer, older], 10) == [newer]
    assert in_force([newer, older], 20) == [older]
    assert in_force([newer, older], 30) == []


def test_pressure_logs_and_short_codes_are_not_seismic():
    codes = ["BHZ", "HNE", "DPZ", "BDF", "LOG", "HZ"]
    assert list(filter(is_seismic, codes)) == ["BHZ", "HNE", "DPZ"]


def test_names_that_could_leave_a_folder_are_not_valid():
    assert VALID_NAME.fullmatch("XX.A..BHZ")
    assert VALID_NAME.fullmatch("XX.A.*.*")
    assert not VALID_NAME.fullmatch("XX.A/B..BHZ")


def test_sensors_rank_by_speed_instrument_bandwidth_rate_and_location():
    best_first = [
        epoch("BHZ", "00"),
        epoch("BHZ", "10"),
        epoch("HHZ"),
        epoch("SHZ"),
        epoch("BNZ"),
        epoch("LHZ"),
        epoch("VHZ"),
    ]
    worst_first = best_first[::-1]
    ranked = sorted(worst_first, key=lambda channel: sensor_rank(channel, (2.0, 30.0)))
    assert ranked == best_first
