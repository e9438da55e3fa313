import numpy as np
import pytest

from noisemon.science.sensors import Epoch, Response
from noisemon.store.metadata import Metadata, MetadataProblem

RESPONSE = Response(np.array([0.1, 1.0]), np.array([2.0, 3.0]), np.zeros(2))
EPOCH = Epoch("XX.A..BHZ", 1.0, 2.0, 0, 100, 0.0, -90.0, 40.0, RESPONSE)


@pytest.fixture
def metadata(tmp_path):
    return Metadata(tmp_path / "metadata.db")


def test_a_reader_follows_what_another_process_stores(metadata):
    reader = Metadata(metadata.db.path)
    assert reader.epochs() == []
    metadata.replace([EPOCH], [("XX.A", "odd", True)])
    assert reader.epochs() == [EPOCH]
    assert reader.problems() == [MetadataProblem("XX.A", "odd", doubtful=True)]


def test_the_version_changes_only_with_the_epochs(metadata):
    metadata.replace([EPOCH], [])
    version = metadata.version
    metadata.replace([EPOCH], [("", "odd", False)])
    assert metadata.version == version
    metadata.replace([EPOCH, Epoch("XX.B..BHZ", 0.0, 0.0)], [])
    assert metadata.version != version


def test_a_station_is_where_its_newest_epoch_says_and_closes_with_it(metadata):
    metadata.replace([Epoch("XX.A..BHZ", 5.0, 6.0, 100, 200), EPOCH], [])
    assert metadata.sites() == {"XX.A": (5.0, 6.0)}
    assert metadata.closed(150) == set()
    assert metadata.closed(250) == {"XX.A"}


def test_a_seismic_channel_takes_the_narrowest_match(metadata):
    names = ["XX.A..BHZ", "XX.A..?HZ", "XX.A.*.*"]
    metadata.replace([Epoch(name, float(rank), 0.0) for rank, name in enumerate(names)], [])
    found = metadata.channels(["XX.A..BHZ", "XX.A..LHZ", "XX.A.00.HHN", "XX.A..LOG", "XX.B..BHZ"])
    ranks = {epoch.channel: epoch.lat for (epoch,) in found.values()}
    assert ranks == {"XX.A..BHZ": 0, "XX.A..LHZ": 1, "XX.A.00.HHN": 2}
