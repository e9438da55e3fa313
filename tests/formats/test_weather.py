import numpy as np
import pytest

from noisemon.errors import InputError
from noisemon.formats.weather import read_weather
from noisemon.times import DAY


def test_only_series_with_values_are_kept(tmp_path):
    (tmp_path / "buoy.csv").write_text("date,WSPD,WVHT\n1970-01-02,,1.5\n1970-01-03,,\n")
    weather = read_weather(tmp_path / "buoy.csv")
    assert weather.time_ns.tolist() == [DAY, 2 * DAY]
    assert list(weather.series) == ["wave_height"]
    assert np.array_equal(weather.series["wave_height"], [1.5, np.nan], equal_nan=True)


@pytest.mark.parametrize(("height", "words"), [("99", "leave the cell empty"), ("", "no values")])
def test_fillers_and_empty_tables_are_refused(tmp_path, height, words):
    (tmp_path / "buoy.csv").write_text(f"date,hs\n2024-01-01,{height}\n")
    with pytest.raises(InputError, match=words):
        read_weather(tmp_path / "buoy.csv")
