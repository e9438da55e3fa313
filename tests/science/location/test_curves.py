import csv

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from noisemon.errors import InputError
from noisemon.science.geodesy import heading
from noisemon.science.location import (
    Point,
    Search,
    StationCurves,
    UnlocatedError,
    locate_from_curves,
)
from tests.science.location.planted import RING_DEG, SOURCE
from tests.support import field_data

PERIODS_S = np.arange(8.0, 21)
LATE_S = 3.0
"""How much later the event was than the catalogue says."""


def obspy_km(a, b):
    return gps2dist_azimuth(*a, *b)[0] / 1000


def planted_curves(truth, catalogue, azimuths_deg, errors_s):
    """The curves that an analyst who believed the catalogue would measure. Paths differ by 4%."""
    curves = []
    for k, azimuth_deg in enumerate(azimuths_deg):
        distance_km = 300 + 40 * (k % 4)
        place = truth.moved(*(distance_km * heading(azimuth_deg)))
        path_km_s = (2.7 + 0.02 * PERIODS_S) * (1 + 0.04 * np.sin(2.0 * k))
        time_s = LATE_S + obspy_km(truth, place) / path_km_s + errors_s[k]
        event = np.c_[PERIODS_S, obspy_km(catalogue, place) / time_s]
        noise = np.c_[PERIODS_S, path_km_s]
        curves.append(StationCurves(f"S{k}", *place, event, noise))
    return curves


def locate(azimuths_deg, errors_s=None, truth=SOURCE, search=None):
    """The location from a catalogue that is 15 km off, and where the truth lies from it in km."""
    if errors_s is None:
        errors_s = np.zeros(len(azimuths_deg))
    catalogue = truth.moved(9, -12)
    curves = planted_curves(truth, catalogue, azimuths_deg, errors_s)
    found = locate_from_curves(curves, catalogue, catalogue.moved(10, 0), search)
    return found, found.epicentre.offset_km(*truth)


def greenland_rows(name):
    with (field_data("greenland") / f"{name}.csv").open() as file:
        return list(csv.reader(file))[1:]


def greenland_curves(name):
    """Rows of period and velocity, by station."""
    curves = {}
    for code, period_s, velocity_km_s in greenland_rows(f"{name}-group-velocity"):
        curves.setdefault(code, []).append((float(period_s), float(velocity_km_s)))
    return curves


@pytest.mark.parametrize("truth", [Point(46, 9), Point(-17, 179.99), Point(89.9, 30)])
def test_exact_times_give_the_place_and_the_origin_time(truth):
    found, miss_km = locate(RING_DEG, truth=truth)
    assert np.hypot(*miss_km) < 0.01
    assert found.time_s == pytest.approx(LATE_S, abs=0.01)
    assert found.gap_deg == pytest.approx(30, abs=0.5)


def test_two_wrong_clocks_move_nothing_and_show_in_the_residuals():
    errors_s = np.zeros(12)
    errors_s[[2, 7]] = 20, -9
    found, miss_km = locate(RING_DEG, errors_s)
    assert np.hypot(*miss_km) < 0.4
    assert found.ellipse.major_km < 2
    assert found.residual_s[found.arrivals.station == "S2"] == pytest.approx(20, abs=0.3)


def test_the_ellipse_is_long_where_the_stations_constrain_least():
    found, _ = locate([20, 40, 60, 200, 220, 240])
    assert found.ellipse.azimuth_deg == pytest.approx(130, abs=3)
    assert found.ellipse.major_km > 1.5 * found.ellipse.minor_km


def test_ellipses_hold_the_truth_when_paths_are_worse_than_expected():
    rng = np.random.default_rng(1)
    held = []
    for _ in range(100):
        by_station_s = rng.normal(0, 0.5, (len(RING_DEG), 1))
        by_period_s = rng.normal(0, 0.3, (len(RING_DEG), len(PERIODS_S)))
        found, miss_km = locate(RING_DEG, by_station_s + by_period_s)
        held.append(found.ellipse.holds(*miss_km))
    assert 0.8 <= np.mean(held) <= 0.97


@pytest.mark.parametrize(
    ("azimuths_deg", "words"),
    [
        ([40, 42, 38, 220, 222, 219], "collinear"),
        ([40, 41, 43, 39], "collinear"),
        ([0, 30, 60, 90], "gap is 2"),
        ([0, 2, 130, 131], "two directions"),
        ([0, 90], "stations: 2"),
        ([], "stations: 0"),
    ],
)
def test_poor_geometry_is_refused(azimuths_deg, words):
    with pytest.raises(UnlocatedError, match=words) as refused:
        locate(azimuths_deg)
    assert refused.value.status == "poor-coverage"


def test_times_that_no_place_explains_are_refused():
    with pytest.raises(UnlocatedError) as refused:
        locate(RING_DEG, np.random.default_rng(0).uniform(-60, 60, 12))
    assert refused.value.status == "poor-fit"


def test_an_epicentre_beyond_the_search_is_refused():
    with pytest.raises(UnlocatedError, match="beyond 10 km"):
        locate(RING_DEG, search=Search(radius_km=10))


@pytest.mark.parametrize("curve", [[], [1, 2], [[10, -3.0]], [[10, 3, 1]], [[10, np.nan]]])
def test_a_malformed_curve_is_named(curve):
    with pytest.raises(InputError, match="event curve of A"):
        locate_from_curves([StationCurves("A", 1, 1, curve, [[10, 3]])], (0, 0), (0, 0))


def test_a_station_off_the_globe_is_named():
    with pytest.raises(InputError, match="A lies at 91, 1"):
        locate_from_curves([StationCurves("A", 91, 1, [[10, 3]], [[10, 3]])], (0, 0), (0, 0))


def test_greenland_agrees_with_the_author():
    sites = {code: (float(lat), float(lon)) for code, lat, lon in greenland_rows("stations")}
    event = greenland_curves("event")
    noise = greenland_curves("noise")
    measured = [StationCurves(code, *sites[code], event[code], noise[code]) for code in event]
    found = locate_from_curves(measured, (71.64, -52.344), sites["NUUG"])
    authors_epicentre = (71.67, -52.47)
    assert obspy_km(found.epicentre, authors_epicentre) < 3.5
    assert found.ellipse.holds(*found.epicentre.offset_km(*authors_epicentre))

    # These are the figures of docs/events.md.
    assert found.epicentre == pytest.approx((71.658, -52.556), abs=0.001)
    assert found.ellipse.major_km == pytest.approx(11.5, abs=0.1)
    assert found.ellipse.minor_km == pytest.approx(7.0, abs=0.1)
    assert found.ellipse.azimuth_deg == pytest.approx(82, abs=1)
    assert found.gap_deg == pytest.approx(140, abs=1)
    assert found.time_s == pytest.approx(48.5, abs=0.1)
