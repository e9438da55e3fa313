import pytest

from tests.support import free_port, init, noisemon
from tests.waves import describe


@pytest.fixture
def inventory(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    return tmp_path / "stations.xml"


def test_a_new_project_works_unedited_and_check_reports_an_unreachable_server(inventory):
    project = init(inventory.parent / "project", inventory, seedlink=free_port())
    report = noisemon("check", "-c", project, status=1).out
    assert (
        "FAILED   server 127.0.0.1" in report
        and "disk: about" in report
        and "memory: about" in report
    )
    assert "2 no data" in noisemon("status", "-c", project).out
    for line in noisemon("show", "-c", project, "--format", "csv").out.splitlines()[1:]:
        noisemon("show", line.split(",")[0], "-c", project)
