import numpy as np
import pytest

from noisemon.analyses.sources.asymmetry import pair_asymmetries
from noisemon.analyses.sources.gathers import Wave
from tests.analyses.sources.networks import named
from tests.science.sources import fields

WEST_TO_EAST = np.array([0, 150])
BAND_S = (2.0, 20.0)


def rows_for(spectra):
    gather = fields.gather(WEST_TO_EAST, spectra, noise=0.002)
    return list(pair_asymmetries(named(gather), Wave.RAYLEIGH, BAND_S))


@pytest.mark.parametrize(("source_km", "from_deg", "sign"), [(-900, 270, 1), (900, 90, -1)])
def test_a_source_in_line_is_on_one_side_and_gives_its_azimuth(source_km, from_deg, sign):
    (row,) = rows_for(fields.point_source(WEST_TO_EAST, source_km, 1.0))
    assert (row.station_a, row.station_b) == ("S0", "S1")
    assert row.from_deg == pytest.approx(from_deg)
    assert row.asymmetry == pytest.approx(sign, abs=0.02)


def test_a_pair_without_a_surface_wave_has_no_row():
    assert rows_for(fields.point_source(WEST_TO_EAST, 900, 0.0)) == []
