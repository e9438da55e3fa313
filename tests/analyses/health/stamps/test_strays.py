from dataclasses import replace

import pytest

from noisemon.analyses.health.stamps.offsets import ROLLOVER_NS
from noisemon.analyses.health.stamps.strays import Stray, find_strays
from noisemon.store.holdings import Held
from noisemon.times import DAY, EARLIEST, HOUR
from tests.analyses.health.planted import STATIONS
from tests.analyses.health.support import at

YEARS_AGO_NS = at(0) - 1000 * DAY


def strays_with(project, stations, start_ns, length_ns=HOUR):
    """All stations have ten days of data, and these have more in other files."""
    holdings = project.streams.holdings
    holdings.add(Held(each, f"{each}..LHZ", at(0), at(240)) for each in STATIONS)
    end_ns = start_ns + length_ns
    holdings.add(Held(f"{each}.other", f"{each}..LHZ", start_ns, end_ns) for each in stations)
    return find_strays(project, holdings)


def test_data_within_a_year_of_the_rest_are_not_stray(project):
    assert strays_with(project, ["XX.S01"], at(0) - 360 * DAY) == []


def test_an_earlier_campaign_of_most_stations_is_not_stray(project):
    assert strays_with(project, STATIONS[:4], YEARS_AGO_NS, 5 * DAY) == []


def test_a_brief_rollover_of_all_stations_is_dated(project):
    strays = strays_with(project, STATIONS, at(5) - ROLLOVER_NS)
    assert [(stray.station, stray.recorded_ns) for stray in strays] == [
        (station, at(5)) for station in STATIONS
    ]


@pytest.mark.parametrize(
    ("epoch_start_ns", "expected"),
    [(EARLIEST, [Stray("XX.S01", YEARS_AGO_NS, YEARS_AGO_NS + HOUR)]), (YEARS_AGO_NS, [])],
)
def test_old_data_of_one_station_are_stray_unless_a_dated_epoch_covers_them(
    project, epoch_start_ns, expected
):
    epochs = [replace(epoch, start_ns=epoch_start_ns) for epoch in project.metadata.epochs()]
    project.metadata.replace(epochs, [])
    assert strays_with(project, ["XX.S01"], YEARS_AGO_NS) == expected
