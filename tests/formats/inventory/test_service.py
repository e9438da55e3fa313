import pytest

from noisemon.formats.inventory.service import download_stationxml
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.store.project import Project
from tests.formats.support import web_service
from tests.support import init
from tests.waves import describe


@pytest.mark.parametrize("path", ["", "/fdsnws/station/1/", "/fdsnws/station/1/query"])
def test_any_form_of_the_address_asks_for_responses(path):
    with web_service(lambda _: (200, b"<a/>")) as (url, paths):
        assert download_stationxml(f"{url}{path}?level=station") == b"<a/>"
    assert paths == ["/fdsnws/station/1/query?level=response&format=xml"]


def test_a_station_service_is_asked_again_and_its_outage_loses_nothing(tmp_path):
    document = tmp_path / "stations.xml"

    def answer(_):
        return (200, document.read_bytes()) if document.exists() else (503, b"")

    describe(tmp_path, "XX.A..MHZ")
    with web_service(answer) as (url, paths):
        folder = init(tmp_path / "project", f"{url}?network=XX", None, "inventory.refresh_s=1e-6")
        project = Project(folder)
        describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
        refresh_metadata(project)
        document.unlink()
        refresh_metadata(project)
    assert paths[0] == "/fdsnws/station/1/query?network=XX&level=response&format=xml"
    assert list(project.metadata.sites()) == ["XX.A", "XX.B"]
    assert "503" in project.metadata.error
