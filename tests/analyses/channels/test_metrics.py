import pytest

from noisemon.analyses.channels.metrics import noise_metrics
from noisemon.analyses.channels.spectra import spectrogram
from tests.analyses.channels.archive import SITES, TWO


def test_a_heard_station_has_the_levels_of_its_newest_hour(troubled):
    station = SITES[1].station
    (metric,) = noise_metrics(troubled, frozenset([station]))
    # At 1 Hz the spectrum begins with the octave from 2 to 4 s, so that from 1 to 2 s is missing.
    octaves_db = spectrogram(troubled, TWO).power_db[-1, ::4]
    expected_db = {(station, "4-8s"): octaves_db[1], (station, "16-32s"): octaves_db[3]}
    assert metric.values == pytest.approx(expected_db)


def test_there_is_no_level_while_no_station_is_heard(troubled):
    (metric,) = noise_metrics(troubled, frozenset())
    assert not metric.values
