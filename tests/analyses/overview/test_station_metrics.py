from noisemon.analyses.overview.station_metrics import station_metrics
from noisemon.store.streams import STREAMS


def values_of(project, *heard):
    return {metric.name: metric.values for metric in station_metrics(project, frozenset(heard))}


def test_every_station_has_a_state_but_only_a_heard_one_a_clock_error(project):
    values = values_of(project, "XX.S02")
    assert len(values["station_state"]) == len(values["availability_ratio"]) == 5
    assert values["station_state"]["XX.S02", "alert"] == 1
    assert list(values["clock_error_seconds"]) == [("XX.S02",)]


def test_the_channels_of_a_station_in_the_inventory_are_counted_together(project):
    unknown = STREAMS.row(**dict.fromkeys(STREAMS.columns))
    project.table(STREAMS).put(
        [
            unknown._replace(channel="XX.S01..LHZ", records=5, gaps=1),
            unknown._replace(channel="XX.S01..LHN", records=7),
            unknown._replace(channel="XX.OTHER..LHZ", records=9, gaps=9),
        ]
    )
    values = values_of(project)
    assert values["records_total"] == {("XX.S01",): 12}
    assert values["gaps_total"] == {("XX.S01",): 1}
