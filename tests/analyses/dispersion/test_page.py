import pytest

from noisemon.analyses.dispersion.page import DISPERSION_PAGE
from noisemon.store.project import Project
from tests.web.serving import client


def test_every_panel_is_served(project):
    web = client(project)
    chosen = {menu["name"]: menu["value"] for menu in web.get("/parts/dispersion/menus").json()}
    for k in range(len(DISPERSION_PAGE.panels)):
        assert web.get(f"/parts/dispersion/{k}", params=chosen).is_success


def test_the_verdicts_share_out_all_the_points_and_the_commonest_comes_first(project):
    listing = DISPERSION_PAGE.panels[-1]
    rows = listing.rows(Project(project), {"profile": "main", "wave": "rayleigh"})
    assert rows[0]["verdict"] == "accepted"
    assert sum(row["share"] for row in rows) == pytest.approx(1)
