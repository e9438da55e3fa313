import numpy as np

from tests.support import show


def test_triplets_close(project):
    rows = show(project, "triplets")
    known = [row for row in rows if row["mean_s"] is not None]
    assert len(known) > 5
    assert abs(np.median([row["initial_phase_rad"] for row in known])) < 0.15


def test_a_period_has_figures_or_a_reason(project):
    for row in show(project, "triplets"):
        assert (row["mean_s"] is None) == (row["reason"] is not None)
