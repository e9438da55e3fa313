from pathlib import Path

import pytest
from obspy.io.xseed import Parser

from noisemon.formats.inventory import read_inventory
from noisemon.formats.inventory.response_files import is_response_name, read_responses
from tests.formats.support import FREQUENCY_HZ, OBSPY


def test_resp_files_beside_a_table_agree_with_their_dataless_seed(tmp_path):
    dataless = OBSPY / "io/xseed/tests/data/dataless.seed.BW_FURT"
    epochs = read_inventory([str(dataless)]).epochs
    assert [e.channel for e in epochs] == [f"BW.FURT..EH{letter}" for letter in "ENZ"]
    Parser(str(dataless)).write_resp(str(tmp_path))
    (tmp_path / "stations.csv").write_text("station,lat,lon\nBW.FURT,48.2,11.3\n")
    for epoch, other in zip(read_inventory([str(tmp_path)]).epochs, epochs, strict=True):
        assert (epoch.channel, epoch.lat) == (other.channel, 48.2)
        assert epoch.response.at(FREQUENCY_HZ) == pytest.approx(
            other.response.at(FREQUENCY_HZ), rel=1e-3
        )


def test_response_files_are_known_by_their_names():
    names = ["RESP.XX.A..BHZ", "SAC_PZs_XX_A_BHZ", "a.pz", "responses.pdf", "a.sac"]
    assert [name for name in names if is_response_name(name)] == names[:3]


def test_a_table_is_in_neither_format():
    assert read_responses(Path("stations.txt"), "station lat lon\nXX.A 1 2\n") is None
