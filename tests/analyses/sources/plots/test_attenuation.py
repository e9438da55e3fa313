import numpy as np

from noisemon.analyses.sources.plots.attenuation import ATTENUATION_BY_PERIOD, COHERENCY
from noisemon.store.project import Project


def test_the_model_that_does_not_apply_is_drawn_hollow(crust):
    alphas, _ = ATTENUATION_BY_PERIOD.figures(Project(crust), {})
    assert [layer.label for layer in alphas.layers if not layer.hollow] == ["far-field"]


def test_the_azimuthal_average_follows_the_model(crust):
    (figure,) = COHERENCY.figures(Project(crust), {})
    _, average, model = figure.layers
    predicted = np.interp(average.x, model.x, model.y)
    assert np.corrcoef(predicted, average.y)[0, 1] > 0.85
