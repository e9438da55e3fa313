import numpy as np
import pytest

from noisemon.science.location.double_difference import locate_by_double_differences, phase_lags_s
from noisemon.science.location.group_times import locate_by_group_times
from noisemon.science.location.mechanism import double_couple
from noisemon.science.location.solution import UnlocatedError
from noisemon.science.location.spectra import Spectra
from noisemon.settings.events import EventSettings
from tests.science.location.planted import PERIODS_S, PICK_SETTINGS


def lags_of_a_delay_s(delay_s, usable):
    spectra = Spectra(PICK_SETTINGS, length_s=100)
    cross_spectra = spectra.gains * np.exp(-2j * np.pi * spectra.frequency_hz * delay_s)
    return phase_lags_s(cross_spectra, spectra.frequency_hz, PERIODS_S, usable)


@pytest.fixture(scope="module")
def refusal_of(fault_trials):
    """A function that gives the error with which a tensor and a model are refused."""
    pytest.importorskip("disba")
    data = fault_trials[0].data
    first, picks = locate_by_group_times(data)

    def refusal(tensor, layers):
        with pytest.raises(UnlocatedError) as refused:
            locate_by_double_differences(data, first, picks, tensor, layers)
        return refused.value

    return refusal


@pytest.mark.parametrize("delay_s", [0.4, -4.0])
def test_a_delay_is_found_even_beyond_half_the_shortest_period(delay_s):
    assert lags_of_a_delay_s(delay_s, usable=PERIODS_S > 0) == pytest.approx(delay_s, abs=0.01)


def test_only_usable_periods_have_a_lag():
    usable = PERIODS_S > 10
    assert np.isfinite(lags_of_a_delay_s(1, usable)).tolist() == usable.tolist()
    assert np.isnan(lags_of_a_delay_s(1, usable=PERIODS_S < 0)).all()


def test_a_wrong_mechanism_is_refused(refusal_of):
    wrong_tensor = np.eye(3) + double_couple(10, 20, 30)
    assert refusal_of(wrong_tensor, EventSettings().model).status == "poor-fit"


def test_a_model_far_slower_than_the_stacks_is_skipped(refusal_of, fault_trials):
    sediments = [(10, 3.0, 1.7, 2.2), (0, 3.4, 1.9, 2.3)]
    refusal = refusal_of(fault_trials[0].tensor, sediments)
    assert refusal.status == "skipped"
    assert "times as fast as the stacks'" in str(refusal)
