import numpy as np
import pytest

from noisemon.errors import InputError
from noisemon.formats.paths import MapKey, read_maps, read_paths


def test_paths_are_grouped_by_map_and_those_without_a_velocity_skipped(tmp_path):
    (tmp_path / "paths.csv").write_text(
        "lat1,lon1,lat2,lon2,period,velocity,sigma,wave\n"
        "1,2,3,4,10,3.1,0.1,\n5,6,7,8,10,3.5,0,Love\n1,2,3,4,20,,,\n"
    )
    maps = read_paths(tmp_path / "paths.csv", kind="group")
    assert list(maps) == [MapKey("love", "group", 10), MapKey("rayleigh", "group", 10)]
    love, rayleigh = maps.values()
    assert rayleigh.T.tolist() == [[1, 2, 3, 4, 3.1, 0.1]]
    assert np.array_equal(love.T, [[5, 6, 7, 8, 3.5, np.nan]], equal_nan=True)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("120,2,10,3,,", "lat: .* swapped"),
        ("1,2,0,3,,", "period_s: 0.0 is not positive"),
        ("1,2,10,3100,,", "velocity_km_s: 3100.0 is too fast"),
        ("1,2,10,3,20,", "sigma_km_s: 20.0 exceeds the velocity"),
        ("1,2,10,3,,P", "wave: P is neither"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, words):
    (tmp_path / "maps.csv").write_text(f"lat,lon,period,velocity,sigma,wave\n1,2,5,3,,\n{row}\n")
    with pytest.raises(InputError, match=f"line 3, column {words}"):
        read_maps(tmp_path / "maps.csv")
