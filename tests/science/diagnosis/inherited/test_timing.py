"""Estimates from a likelihood of the clock error."""

import numpy as np
import pytest

from noisemon.science.diagnosis.inherited.timing import Scan

ERROR_S = np.arange(-300, 300, 0.25)


def scan_of(log_ratio):
    return Scan(10.0, ERROR_S, np.full(len(ERROR_S), 0.25), log_ratio)


def test_a_peak_narrower_than_the_trials_is_placed_between_them():
    error_s, sigma_s = scan_of(-(((ERROR_S - 20.1) / 0.03) ** 2) / 2).estimate_s()
    assert error_s == pytest.approx(20.1, abs=0.01)
    assert 0.1 < sigma_s < 0.2


def test_a_second_cycle_that_may_be_right_widens_the_sigma():
    first = -(((ERROR_S - 20) / 0.3) ** 2) / 2
    second = -(((ERROR_S - 28) / 0.3) ** 2) / 2 - 2
    error_s, sigma_s = scan_of(np.logaddexp(first, second)).estimate_s()
    assert error_s == pytest.approx(20, abs=0.1)
    assert sigma_s > 2


def test_data_that_say_nothing_favour_no_cause():
    scan = scan_of(np.zeros(len(ERROR_S)))
    assert scan.log_on_time == pytest.approx(0, abs=0.01)
    assert scan.log_wrong(300) == pytest.approx(0, abs=0.2)
