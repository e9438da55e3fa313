import numpy as np
import obspy
import pytest

from noisemon.formats.inventory import Inventory, read_inventory
from noisemon.formats.inventory.documents import add_document
from tests.formats.support import FREQUENCY_HZ
from tests.support import field_data
from tests.waves import channel, describe


def assert_like_evalresp(epoch, response):
    expected = response.get_evalresp_response_for_frequencies(FREQUENCY_HZ, "VEL")
    assert np.abs(epoch.response.at(FREQUENCY_HZ) / expected - 1).max() < 1e-3


@pytest.mark.parametrize("name", ["california", "norway"])
def test_tabulated_responses_match_evalresp(name):
    path = field_data(name) / "stations.xml"
    inventory = obspy.read_inventory(path)
    found = read_inventory([str(path)])
    assert not found.problems
    for epoch in found.epochs:
        time = obspy.UTCDateTime(ns=epoch.start_ns) + 60
        assert_like_evalresp(epoch, inventory.get_response(epoch.channel, time))


def test_only_seismic_channels_are_taken_and_a_missing_response_is_reported(tmp_path):
    describe(tmp_path, channel("XX.A.--.BHZ", response=None), "XX.A..LDO")
    inventory = Inventory()
    add_document((tmp_path / "stations.xml").read_bytes(), "file", inventory)
    assert [epoch.channel for epoch in inventory.epochs] == ["XX.A..BHZ"]
    (problem,) = inventory.problems
    assert problem.station == "XX.A"
    assert problem.message.startswith("XX.A..BHZ has no response")
