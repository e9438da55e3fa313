import numpy as np
import pytest

from noisemon.analyses.events.plot_data import load_plot_data
from tests.analyses.events.world import EVENT_ID


@pytest.fixture(scope="module")
def data(relocated):
    return load_plot_data(relocated, EVENT_ID, "group-time")


def test_the_misfit_is_least_at_the_centre_of_a_map_that_reaches_the_catalogue(data):
    north, east = np.unravel_index(data.misfit_s.argmin(), data.misfit_s.shape)
    assert data.steps_km[[north, east]] == pytest.approx(0)
    assert data.steps_km[-1] > 9.5


def test_records_and_greens_functions_have_their_energy_at_the_same_times(data):
    def centres_s(traces):
        energy = traces**4
        return energy @ data.times_s / energy.sum(axis=1)

    assert np.median(centres_s(data.records) / centres_s(data.greens)) == pytest.approx(1, abs=0.1)
