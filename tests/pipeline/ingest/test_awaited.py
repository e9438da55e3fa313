import pytest

from noisemon.pipeline.ingest.awaited import AwaitedStreams
from noisemon.pipeline.ingest.statistics import StreamStatistics
from noisemon.simulate.network import START_NS
from noisemon.times import DAY
from tests.pipeline.ingest.support import project_with

SEISMOMETER = "XX.A..MHZ"
ACCELEROMETER = "XX.A..MNZ"


@pytest.mark.parametrize(
    ("days_behind", "awaited"),
    [((0, 0), SEISMOMETER), ((2, 0), ACCELEROMETER), ((2, 2), SEISMOMETER)],
    ids=["both deliver", "the better has stopped", "both have stopped"],
)
def test_slots_wait_for_the_best_sensor_that_delivers(tmp_path, days_behind, awaited):
    channels = (SEISMOMETER, ACCELEROMETER)
    streams = {
        channel: StreamStatistics(channel, newest=START_NS - days * DAY)
        for channel, days in zip(channels, days_behind, strict=True)
    }
    chosen = AwaitedStreams(project_with(tmp_path, channels)).among(streams, START_NS)
    assert chosen == [streams[awaited]]
