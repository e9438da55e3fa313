from pathlib import Path

from sqlite_utils import Migrations

from noisemon.store.catalogue import Catalogue
from noisemon.store.noise_view import create_noise_view, has_noise_view


def test_the_view_unpacks_those_octaves_that_a_spectrum_reaches():
    db = Catalogue(Path(":memory:"), Migrations("none"))
    db.run('create table channel_hours (channel, start, "end", calibrated, spectrum)')
    # The spectrum has steps 10 and 11, at 0.0 and 77.3 dB above the floor.
    spectrum = bytes([10]) + (0).to_bytes(2) + (773).to_bytes(2)
    db.run("insert into channel_hours values ('XX.A..BHZ', 0, 1, 1, ?)", spectrum)
    assert not has_noise_view(db)

    octave_bytes = {1: 9, 2: 10, 4: 11, 8: 12}
    create_noise_view(
        db, octave_bytes=octave_bytes, floor_db=-200, calibrated_unit="ground", raw_unit="counts"
    )

    assert has_noise_view(db)
    rows = db.tuples("select period_min_s, period_max_s, power_db, unit from noise order by 1")
    assert rows == [(2, 4, -200.0, "ground"), (4, 8, -122.7, "ground")]
