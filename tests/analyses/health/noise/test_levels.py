import numpy as np

from noisemon.analyses.health.noise.levels import Series, describe_band, read_levels, watched_bands
from tests.analyses.health.planted import hour, put_hours, spectrum
from tests.analyses.health.support import at


def test_only_whole_octaves_are_watched(make_project):
    project = make_project(noise={"band_s": (0.4, 8.0)})
    watched = [describe_band(band) for band in watched_bands(project)]
    assert watched == ["0.5 to 1 s", "1 to 2 s", "2 to 4 s", "4 to 8 s"]


def test_each_spectrum_goes_to_its_series_and_hour(make_project):
    project = make_project(noise={"band_s": (4.0, 16.0)})
    put_hours(
        project,
        hour("XX.S01..LHZ", 0, spectrum=spectrum([1, 2, 3, 4, 5]), calibrated=False),
        hour("XX.S01..LHZ", 30, spectrum=spectrum([6, 7, 8, 9, 10])),
        hour("XX.S02..LHZ", 1, spectrum=spectrum([0, 0, 0, 0, 0])),
    )
    series = [Series("XX.S01..LHZ", True), Series("XX.S01..LHZ", False)]
    expected_db = np.full((2, 60, 2), np.nan)
    expected_db[0, 30] = [7, 8]
    expected_db[1, 0] = [2, 3]
    np.testing.assert_array_equal(read_levels(project, at(0), at(60), series), expected_db)
