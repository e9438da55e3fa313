import csv

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from noisemon.errors import InputError
from noisemon.science.location import (
    Point,
    Search,
    StationCurves,
    UnlocatedError,
    locate_from_curves,
)
from noisemon.science.location.solution import heading
from tests.support import field_data

PERIODS = np.arange(8.0, 21)
RING = np.arange(0, 360, 30)


def km(a, b):
    return gps2dist_azimuth(*a, *b)[0] / 1000


def planted(truth, catalogue, azimuths, late_s=0.0, errors_s=None):
    curves = []
    for k, azimuth in enumerate(azimuths):
        place = truth.moved(*heading(azimuth) * (300 + 40 * (k % 4)))
        velocity = (2.7 + 0.02 * PERIODS) * (1 + 0.04 * np.sin(2.0 * k))
        time_s = late_s + km(truth, place) / velocity + (0 if errors_s is None else errors_s[k])
        event = np.c_[PERIODS, km(catalogue, place) / time_s]
        curves.append(StationCurves(f"S{k}", *place, event, np.c_[PERIODS, velocity]))
    return curves


def locate(azimuths, errors_s=None, truth=Point(46, 9), search=None):  # noqa: B008
    catalogue = truth.moved(9, -12)
    curves = planted(truth, catalogue, azimuths, 3.0, errors_s)
    found = locate_from_curves(curves, catalogue, catalogue.moved(10, 0), search)
    return found, found.epicentre.offset_km(*truth)


@pytest.mark.parametrize("truth", [Point(46, 9), Point(-17, 179.99), Point(89.9, 30)])
def test_exact_times_give_the_place_and_the_origin_time(truth):
    found, miss_km = locate(RING, truth=truth)
    assert np.hypot(*miss_km) < 0.01
    assert found.time_s == pytest.approx(3, abs=0.01)
    assert found.gap_deg == pytest.approx(30, abs=0.5)


def test_two_wrong_clocks_move_nothing_and_show_in_the_residuals():
    errors_s = np.zeros(12)
    errors_s[[2, 7]] = 20, -9
    found, miss_km = locate(RING, errors_s)
    assert np.hypot(*miss_km) < 0.4
    assert found.ellipse.major_km < 2
    assert found.residual_s[found.arrivals.station == "S2"] == pytest.approx(20, abs=0.3)


def test_the_ellipse_is_long_where_the_stations_constrain_least():
    found, _ = locate([20, 40, 60, 200, 220, 240])
    assert found.ellipse.azimuth_deg == pytest.approx(130, abs=3)
    assert found.ellipse.major_km > 1.5 * found.ellipse.minor_km


def test_ellipses_hold_the_truth_when_paths_are_worse_than_expected():
    rng, held = np.random.default_rng(1), []
    for _ in range(100):
        found, miss_km = locate(RING, rng.normal(0, 0.5, (12, 1)) + rng.normal(0, 0.3, (12, 13)))
        held.append(found.ellipse.holds(*miss_km))
    assert 0.8 <= np.mean(held) <= 0.97


@pytest.mark.parametrize(
    ("azimuths", "words"),
    [
        ([40, 42, 38, 220, 222, 219], "collinear"),
        ([40, 41, 43, 39], "collinear"),
        ([0, 30, 60, 90], "gap is 2"),
        ([0, 2, 130, 131], "two directions"),
        ([0, 90], "stations: 2"),
        ([], "stations: 0"),
    ],
)
def test_poor_geometry_is_refused(azimuths, words):
    with pytest.raises(UnlocatedError, match=words) as refused:
        locate(azimuths)
    assert refused.value.status == "poor-coverage"


def test_times_that_no_place_explains_are_refused():
    with pytest.raises(UnlocatedError) as refused:
        locate(RING, np.random.default_rng(0).uniform(-60, 60, 12))
    assert refused.value.status == "poor-fit"


def test_an_epicentre_beyond_the_search_is_refused():
    with pytest.raises(UnlocatedError, match="beyond 10 km"):
        locate(RING, search=Search(radius_km=10))


@pytest.mark.parametrize("curve", [[], [1, 2], [[10, -3.0]], [[10, 3, 1]], [[10, np.nan]]])
def test_a_malformed_curve_is_named(curve):
    with pytest.raises(InputError, match="event curve of A"):
        locate_from_curves([StationCurves("A", 1, 1, curve, [[10, 3]])], (0, 0), (0, 0))


def test_greenland_agrees_with_the_author():
    def rows(name):
        with (field_data("greenland") / f"{name}.csv").open() as file:
            return list(csv.reader(file))[1:]

    sites = {code: (float(lat), float(lon)) for code, lat, lon in rows("stations")}
    event, noise = {}, {}
    for curves, name in ((event, "event"), (noise, "noise")):
        for code, *values in rows(f"{name}-group-velocity"):
            curves.setdefault(code, []).append([float(value) for value in values])
    measured = [StationCurves(code, *sites[code], event[code], noise[code]) for code in event]
    found = locate_from_curves(measured, (71.64, -52.344), sites["NUUG"])
    author = 71.67, -52.47
    assert km(found.epicentre, author) < 5
    assert found.ellipse.holds(*found.epicentre.offset_km(*author))
    assert found.ellipse.major_km < 20
