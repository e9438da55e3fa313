from noisemon.pipeline.undescribed import MetadataMatch, match_metadata
from noisemon.store.holdings import Held
from noisemon.times import DAY, HOUR
from tests.pipeline.indexed import announce, described_project, epoch


def test_stations_are_sorted_by_how_the_metadata_fit_their_seismic_data(tmp_path):
    project = described_project(tmp_path, [epoch("A"), epoch("B", end_ns=DAY), epoch("D")])
    announce(project, "ABC", DAY, DAY + HOUR)
    project.streams.holdings.add([Held("log", "XX.E..LOG", DAY, DAY + HOUR)])
    match = match_metadata(project)
    assert match == MetadataMatch(described={"XX.A"}, out_of_date={"XX.B"}, unknown={"XX.C"})
    unknown, out_of_date = match.problems
    assert unknown == "no metadata match the channels of XX.C"
    assert out_of_date.startswith("the metadata of XX.B expired")
