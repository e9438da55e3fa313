import pytest

from tests.web.serving import client
from tests.web.test_pages import panels


@pytest.fixture(scope="module")
def clients(turning, mine, crust):
    return [client(project) for project in (turning, mine, crust)]


@pytest.mark.parametrize("page", ["sources", "signal", "body-waves"])
def test_no_panel_fails_and_most_have_content(page, clients):
    by_project = [panels(web, page) for web in clients]
    assert not [part["problem"] for parts in by_project for part in parts if "problem" in part]
    by_panel = zip(*by_project, strict=True)
    always_empty = [all("waiting" in part for part in parts) for parts in by_panel]
    # No project here has a weather file.
    assert sum(always_empty) == (1 if page == "sources" else 0)
