from noisemon.analyses.maps.page import MAPS_PAGE
from noisemon.analyses.maps.parameters import MAP_MENUS
from noisemon.analyses.maps.versions import save_version
from noisemon.times import parse_time
from noisemon.views.plot import choose
from tests.analyses.maps.support import PATHS, TASK, empty_project, small_map
from tests.web.serving import client


def test_the_page_is_served(planted):
    assert client(planted).get("/maps").status_code == 200


def test_the_headline_gives_the_paths_and_the_data_time(tmp_path):
    project = empty_project(tmp_path)
    save_version(project, TASK, parse_time("2024-03-01T06:30:59Z"), small_map())
    facts = MAPS_PAGE.panels[0].facts(project, choose(project, MAP_MENUS, {}))
    values = {fact.label: fact.value for fact in facts}
    assert values["Paths"] == len(PATHS)
    assert values["Data to"] == "2024-03-01 06:30"
