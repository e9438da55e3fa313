"""The experiments of Lin et al. (2007) and Xie (2017)."""

import numpy as np
import pytest

from benchmarks import dispersion_papers as papers


@pytest.mark.parametrize("case", [1, 3])
def test_spread_sources_have_no_initial_phase(case):
    _, _, phase = papers.lin_errors(papers.lin_case(case, 2**21), 0)
    assert np.abs(phase).max() < 0.01


def test_sources_in_line_have_an_initial_phase_of_a_quarter_pi():
    trace = papers.lin_case(2, 2**19)
    period_s, group, right = papers.lin_errors(trace, np.pi / 4)
    _, same_group, wrong = papers.lin_errors(trace, 0)
    assert np.abs(right).max() < 0.01
    assert wrong == pytest.approx(1 / (1 + period_s / 8 / (1000 / 3)) - 1, abs=0.003)
    assert same_group == pytest.approx(group, abs=1e-4)


def test_a_wrong_initial_phase_moves_triplets_by_an_eighth_of_a_period():
    right, wrong = papers.triplet_closures()
    assert right.triplets.min() > 20
    assert np.abs(right.mean_s).max() < 0.2
    assert wrong.mean_s == pytest.approx(np.array([12, 18, 24]) / 8, abs=0.2)
    assert wrong.initial_phase_rad == pytest.approx(np.pi / 4, abs=0.06)


def test_phase_weighting_cleans_the_waveform_and_distorts_weak_periods():
    found = {m: rest for m, *rest in papers.xie_trial("white", 1, 100, np.random.default_rng(0))}
    likeness = {method: each[0] for method, each in found.items()}
    assert likeness["tf-pws"] > likeness["pws"] > likeness["linear"]
    long = papers.XIE_PERIODS_S > 20
    linear, weighted = (np.nanmedian(np.abs(found[m][2][long])) for m in ("linear", "pws"))
    assert weighted > 2 * linear
