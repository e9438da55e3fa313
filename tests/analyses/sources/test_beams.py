import numpy as np
import pytest

from noisemon.analyses.sources.beams import arrival_beams, fk_windows
from noisemon.science.sources.precursors import early_arrivals
from noisemon.science.sources.small_arrays import find_array_gathers
from tests.analyses.sources.networks import named
from tests.science.sources import fields

REMOTE = -250 + 0j
MINE = -60 + 70j
PLACES = np.append(fields.scattered(6, 14, seed=1), REMOTE)


@pytest.fixture(scope="module")
def envelopes():
    spectra = fields.plane_waves(PLACES) + fields.point_source(PLACES, MINE, 0.03)
    return fields.gather(PLACES, spectra, 0.005).envelopes((2.0, 10.0))


@pytest.fixture(scope="module")
def array(envelopes):
    (found,) = find_array_gathers(envelopes.gather, 20)
    return found


def test_the_direct_waves_come_along_the_path_from_both_ends(envelopes, array):
    windows = list(fk_windows(named(envelopes.gather), envelopes, array))
    assert {(window.reference_station, window.members) for window in windows} == {("S6", 6)}
    travel_s = abs(REMOTE) / fields.SPEED_KM_S
    for lag_s, from_deg in ((travel_s, 270), (-travel_s, 90)):
        nearest = windows[np.argmin([abs(window.lag_s - lag_s) for window in windows])]
        assert nearest.azimuth_deg == pytest.approx(from_deg, abs=3)
        assert nearest.off_path_deg < 3


def test_each_members_precursor_points_to_the_mine(envelopes, array):
    arrivals = early_arrivals(envelopes)
    own = arrivals.rows(np.isin(arrivals.row, array.rows))
    beams = list(arrival_beams(envelopes, array, own))
    assert len(beams) == 6
    for beam in beams:
        assert abs(fields.place_of(beam.lat, beam.lon) - MINE) < 2
        assert beam.speed_ratio == pytest.approx(1, abs=0.05)
        assert beam.reason is None
