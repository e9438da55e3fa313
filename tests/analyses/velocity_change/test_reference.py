import numpy as np
import pytest

from noisemon.analyses.velocity_change.reference import References

LAGS_S = np.arange(-150.0, 151)


def arrivals(dvv=0.0):
    """One (1, lags) trace whose waves of 10 s period take 100 s / (1 + dvv) each way."""
    delay_s = np.abs(LAGS_S) * (1 + dvv) - 100
    trace = np.exp(-((delay_s / 15) ** 2)) * np.cos(2 * np.pi * delay_s / 10)
    return trace[np.newaxis].astype(np.float32)


def mean_square(trace):
    return np.mean(trace**2)


@pytest.mark.parametrize("amplitude", [1e-24, 1.0, 1e24])
def test_a_tick_joins_with_the_power_of_its_share_however_loud_it_was(amplitude):
    references = References.blank(2, len(LAGS_S))
    references.add(np.array([1]), amplitude * arrivals(), share=np.array([0.5]))
    assert list(references.weight) == [0, 0.5]
    assert not references.traces[0].any()
    assert mean_square(references.traces[1]) == pytest.approx(0.5, rel=1e-4)


def test_a_tick_without_data_adds_nothing():
    references = References.blank(1, len(LAGS_S))
    references.add(np.array([0]), np.zeros_like(arrivals()), share=np.array([0.0]))
    assert not references.traces.any()


def test_a_known_change_is_taken_out_of_a_tick_before_it_joins():
    references = References.blank(1, len(LAGS_S))
    references.known_dvv[0] = 0.01
    references.add(np.array([0]), arrivals(dvv=0.01), share=np.array([1.0]))
    assert np.corrcoef(arrivals(dvv=0.01), arrivals())[0, 1] < 0.85
    assert np.corrcoef(references.traces, arrivals())[0, 1] > 0.9999


def test_a_change_is_taken_out_only_from_the_run_after_the_one_that_found_it():
    references = References.blank(1, len(LAGS_S))
    references.believe(np.array([0.01]))
    assert references.known_dvv == 0
    references.believe(np.array([0.02]))
    assert references.known_dvv == 0.01
