from noisemon.views.page import Chart, Facts, Page
from noisemon.views.parameters import COMPONENT, PROFILE, STATION
from noisemon.views.plot import Plot

PLOTS = {"kept": Plot("kept", "", print, [STATION, PROFILE, COMPONENT])}
PANELS = [
    Facts(print, parameters=[PROFILE]),
    Chart("gone"),
    Chart("kept", fixed={"component": "ZZ"}),
]
PAGE = Page("page", "", "", PANELS).showing(PLOTS)


def test_a_page_does_without_a_plot_that_is_gone():
    assert PAGE.panels == [PANELS[0], PANELS[2]]


def test_a_page_has_one_menu_for_each_parameter_that_is_not_fixed():
    assert PAGE.parameters(PLOTS) == [PROFILE, STATION]
