"""The experiments of Lin et al. (2007) and Xie (2017), whose figures docs/dispersion.md gives."""

import numpy as np
import pytest

from benchmarks import dispersion_papers as papers


@pytest.mark.parametrize(("case", "max_error"), [(1, 0.004), (3, 0.003)])
def test_spread_sources_have_no_initial_phase(case, max_error):
    _, _, phase_error = papers.lin_errors(papers.lin_case(case, 2**21), 0)
    assert np.abs(phase_error).max() < max_error


def test_sources_in_line_have_an_initial_phase_of_a_quarter_pi():
    trace = papers.lin_case(2, 2**19)
    period_s, group_error, phase_error = papers.lin_errors(trace, np.pi / 4)
    assert np.abs(phase_error).max() < 0.0025

    # Assuming no initial phase adds an eighth of a period to the phase time, and none to the group.
    _, same_group_error, biased_error = papers.lin_errors(trace, 0)
    travel_s = 1000 / 3
    assert biased_error == pytest.approx(travel_s / (travel_s + period_s / 8) - 1, abs=0.003)
    assert same_group_error == pytest.approx(group_error, abs=1e-4)


def test_a_wrong_initial_phase_moves_triplets_by_an_eighth_of_a_period():
    right, wrong = papers.triplet_closures()
    assert right.triplets.min() > 20
    assert np.abs(right.mean_s).max() < 0.1
    assert wrong.mean_s == pytest.approx(np.array([12, 18, 24]) / 8, abs=0.03)
    assert wrong.initial_phase_rad == pytest.approx(np.pi / 4, abs=0.01)


def test_phase_weighting_cleans_the_waveform_and_distorts_weak_periods():
    weak = papers.XIE_PERIODS_S > 20
    likeness = {}
    weak_error_m_s = {}
    trial = papers.xie_trial("white", 1, 100, np.random.default_rng(0))
    for method, correlation, _, phase_error_m_s in trial:
        likeness[method] = correlation
        weak_error_m_s[method] = np.nanmedian(np.abs(phase_error_m_s[weak]))
    assert likeness["linear"] == pytest.approx(0.889, abs=0.01)
    assert likeness["pws"] == pytest.approx(0.935, abs=0.01)
    assert likeness["tf-pws"] == pytest.approx(0.984, abs=0.01)
    assert weak_error_m_s["pws"] > 6 * weak_error_m_s["linear"]
