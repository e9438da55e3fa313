import numpy as np
import pytest

from noisemon.analyses.sources.precursors import survey
from noisemon.errors import NotEnoughDataError
from noisemon.science.geodesy import geodesics
from noisemon.science.sources.precursors import ArrivalKind
from tests.analyses.sources.networks import MINE, named
from tests.science.sources import fields
from tests.support import show

SURFACE_WAVES = [(1, 1), (1, -1)]


def arrivals_in_one_pair(distance_km, *early):
    envelopes = fields.drawn_envelopes(np.array([0, distance_km]), [*SURFACE_WAVES, *early])
    arrivals, windows = survey(named(envelopes.gather), envelopes)
    assert windows == []
    return arrivals


def test_a_mine_is_located_by_the_array(mine):
    rows = show(mine, "precursors", "--station", "XX.FAR")
    assert [row["kind"] for row in rows] == ["precursor"] * 6
    misses_km = [geodesics(*MINE, row["lat"], row["lon"]).distance_km for row in rows]
    assert max(misses_km) < 5
    assert max(row["semblance"] for row in show(mine, "fk")) > 0.9


def test_without_an_array_a_precursor_has_an_angle_but_no_place():
    (row,) = arrivals_in_one_pair(200, (0.4, 0.5))
    assert row.kind is ArrivalKind.PRECURSOR
    assert row.off_axis_deg == pytest.approx(60, abs=1)
    assert row.apparent_km_s == pytest.approx(2 * fields.SPEED_KM_S, rel=0.01)
    assert np.isnan(row.lat)
    assert "small array" in row.reason


def test_an_arrival_on_both_sides_gets_no_angle():
    rows = arrivals_in_one_pair(200, (0.4, 0.5), (0.4, -0.5))
    assert [row.kind for row in rows] == [ArrivalKind.UNCLEAR] * 2
    assert {(row.off_axis_deg, row.reason) for row in rows} == {(None, None)}


def test_a_short_pair_gets_a_reason():
    with pytest.raises(NotEnoughDataError, match="long enough"):
        arrivals_in_one_pair(5)
