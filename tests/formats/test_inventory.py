import http.server
import threading
from pathlib import Path

import numpy as np
import obspy
import pytest

from noisemon.errors import InputError
from noisemon.formats.inventory import read_inventory, selected
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.store.project import Project
from tests.support import field_data, init, noisemon, show
from tests.waves import describe

OBSPY = Path(obspy.__file__).parent
FREQUENCY_HZ = np.geomspace(0.005, 0.4, 50)


def assert_like_evalresp(epoch, response):
    expected = response.get_evalresp_response_for_frequencies(FREQUENCY_HZ, "VEL")
    assert np.abs(epoch.response.at(FREQUENCY_HZ) / expected - 1).max() < 1e-3


@pytest.mark.parametrize("name", ["california", "norway"])
def test_tabulated_responses_match_evalresp(name):
    path = field_data(name) / "stations.xml"
    inventory, found = obspy.read_inventory(path), read_inventory([str(path)])
    assert not found.problems
    for epoch in found.epochs:
        time = obspy.UTCDateTime(ns=epoch.start_ns) + 60
        assert_like_evalresp(epoch, inventory.get_response(epoch.channel, time))


def test_dataless_seed_and_resp_beside_a_table(tmp_path):
    from obspy.io.xseed import Parser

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


def test_a_pole_zero_file_is_named_by_its_file_name_and_its_zeros_may_be_implied(tmp_path):
    (tmp_path / "SAC_PZs_XX_A_BHZ").write_text("ZEROS 3\nPOLES 2\n-1 1\n-1 -1\nCONSTANT 5e8\n")
    with pytest.raises(InputError, match=r"no station table gives the coordinates of XX\.A"):
        read_inventory([str(tmp_path)])
    (tmp_path / "stations.csv").write_text("station,lat,lon\nXX.A,1,2\n")
    s = 2j * np.pi * FREQUENCY_HZ
    for epoch in read_inventory([str(tmp_path)]).epochs:
        assert epoch.response.at(FREQUENCY_HZ) == pytest.approx(
            5e8 * s**2 / (s**2 + 2 * s + 2), rel=1e-3
        )


def test_norways_expired_pole_zeros_get_a_message_and_an_override(tmp_path):
    data, span = (
        field_data("norway"),
        ("--end", "2015-09-01T06:00", "--no-analysis", "--workers", 1),
    )
    expired = init(tmp_path / "expired", data / "pole-zeros", data / "sds")
    message = noisemon("backfill", "-c", expired, *span, status=2).err
    assert "2D.NBB15" in message and "expired" in message and "inventory.ignore_dates" in message
    forced = init(
        tmp_path / "forced", data / "pole-zeros", data / "sds", "inventory.ignore_dates=true"
    )
    proper = init(tmp_path / "proper", data / "stations.xml", data / "sds")
    for project in (forced, proper):
        noisemon("backfill", "-c", project, *span)
    snr = [[row["snr"] for row in show(project, "pairs")] for project in (forced, proper)]
    assert len(snr[0]) == 6 and snr[0] == pytest.approx(snr[1], rel=1e-3)


def test_a_station_service_is_asked_again_and_its_outage_loses_nothing(tmp_path):
    class Service(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            self.send_response(200 if (tmp_path / "stations.xml").exists() else 503)
            self.end_headers()
            self.wfile.writelines(path.read_bytes() for path in tmp_path.glob("*.xml"))

        def log_message(self, *_):
            pass

    paths = []
    describe(tmp_path, "XX.A..MHZ")
    with http.server.HTTPServer(("127.0.0.1", 0), Service) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}?network=XX"
        project = Project(init(tmp_path / "project", url, None, "inventory.refresh_s=1e-6"))
        describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
        refresh_metadata(project)
        (tmp_path / "stations.xml").unlink()
        refresh_metadata(project)
        server.shutdown()
    assert paths[0] == "/fdsnws/station/1/query?network=XX&level=response&format=xml"
    assert list(project.metadata.sites()) == ["XX.A", "XX.B"]
    assert "503" in project.metadata.db.recall("error")


def test_channel_patterns():
    patterns = ["XX.*.*.BH?", "!XX.BAD.*"]
    names = ["XX.A..BHZ", "XX.A..HHZ", "XX.BAD..BHZ", "YY.A..BHZ", "XX.A.*.*", "XX.BAD.*.*"]
    assert [name for name in names if selected(name, patterns)] == ["XX.A..BHZ", "XX.A.*.*"]
