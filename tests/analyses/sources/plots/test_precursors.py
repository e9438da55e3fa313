from noisemon.analyses.sources.plots.precursors import ARRIVALS, BEAMS
from noisemon.store.project import Project


def test_the_mines_arrivals_make_one_layer_of_precursors(mine):
    (figure,) = ARRIVALS.figures(Project(mine), {})
    assert [(layer.label, len(layer.x)) for layer in figure.layers] == [("precursor", 6)]


def test_an_array_is_offered_once_however_many_windows_it_has(mine):
    (parameter,) = BEAMS.parameters
    (option,) = parameter.options(Project(mine), {})
    assert option.endswith(",XX.FAR")
