from dataclasses import replace

import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import angle_between_deg
from noisemon.science.sources.migration import grid_around, migrate
from tests.science.sources import fields

PLACES = fields.scattered(12, 220)
OBLONG = PLACES.real + 0.6j * PLACES.imag
CROSS = np.array([100, -100, 50j, -50j])


@pytest.fixture(scope="module")
def even_field():
    return fields.plane_waves(PLACES)


@pytest.fixture(scope="module")
def cross():
    return fields.drawn_envelopes(CROSS, [(1.0, 1)])


def map_of(places, spectra):
    envelopes = fields.gather(places, spectra).envelopes((2.0, 20.0))
    return migrate(envelopes, grid_around(envelopes))


@pytest.mark.parametrize("source", [20 + 30j, -120 + 60j, 40 - 150j])
def test_migration_puts_a_point_source_within_a_cell(even_field, source):
    found = map_of(PLACES, even_field + fields.point_source(PLACES, source, 0.2))
    assert abs(fields.place_of(*found.peak) - source) < 0.9 * found.grid.cell_km
    assert found.grid.cell_km < 15


def test_even_sources_give_a_flat_map_whatever_the_pairs_azimuths():
    assert np.ptp(map_of(OBLONG, fields.plane_waves(OBLONG)).strength) < 0.25


def test_a_map_shows_the_axis_of_distant_sources():
    def two_lobes(azimuth_deg):
        return 1 + 0.6 * np.cos(np.radians(2 * (azimuth_deg - 10)))

    found = map_of(OBLONG, fields.plane_waves(OBLONG, two_lobes))
    assert angle_between_deg(fields.azimuth_of(fields.place_of(*found.peak)), 10, 180) < 25


def test_a_map_needs_four_stations():
    with pytest.raises(NotEnoughDataError, match="4 stations"):
        map_of(PLACES[:3], fields.plane_waves(PLACES[:3]))


def test_the_grid_reaches_twice_as_far_as_the_stations_or_to_the_margin(cross):
    assert grid_around(cross).lon[-1] * fields.KM_EAST == pytest.approx(200, rel=0.02)
    tight = grid_around(cross, margin_km=0, cell_km=20)
    assert tight.lon * fields.KM_EAST == pytest.approx(np.arange(-100, 101, 20), abs=0.2)


def test_tiny_cells_are_enlarged_to_bound_the_grid(cross):
    assert len(grid_around(cross, cell_km=0.001).lat) == 151


def test_a_grid_across_the_antimeridian_stays_in_one_piece(cross):
    gather = replace(cross.gather, lon=np.array([-179.1, 179.1, 180, 180]))
    grid = grid_around(replace(cross, gather=gather))
    assert (np.diff(grid.lon) > 0).all()
    assert angle_between_deg(grid.lon, 180).max() < 2
