from noisemon.analyses.shear.page import SHEAR_PAGE
from noisemon.store.project import Project
from tests.web.serving import client


def test_the_page_is_served(planted):
    assert client(planted).get("/shear").status_code == 200


def test_the_worst_fit_is_listed_first(planted):
    misfits = [row["misfit"] for row in SHEAR_PAGE.panels[-1].rows(Project(planted), {})]
    assert misfits[0] == max(misfits) > misfits[-1]
