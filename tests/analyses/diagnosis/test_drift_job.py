import pytest

from noisemon.analyses.diagnosis.drift_job import compared, measure_drifts
from noisemon.analyses.diagnosis.drift_table import DRIFT, ClockDrift
from noisemon.science.diagnosis.drifts import Drift, Zero
from noisemon.science.diagnosis.pair_drifts import Jump
from noisemon.times import DAY, iso
from tests.analyses.diagnosis.support import analysed, at, empty_project, fault, network
from tests.support import show

ROW = ClockDrift("XX.A", 0, synchronised=0, skew_at=100 * DAY, stated_skew_s=2.0)
DRIFTING = Drift(0.01, 0.003, Zero.TRUSTED, anchors=1, anchors_agree=True, pairs=3)


def test_the_skew_is_the_drift_since_the_synchronisation_and_the_jumps_before_recovery():
    row = compared(ROW, DRIFTING, [Jump(50 * DAY, 2.0, 0.4), Jump(101 * DAY, -3.0, 0.4)])
    assert (row.predicted_skew_s, row.predicted_sigma_s) == pytest.approx((3, 0.5))
    assert (row.difference_sigmas, row.reason) == (pytest.approx(2), None)


@pytest.mark.parametrize(
    ("row", "zero", "words"),
    [
        (ROW, Zero.SKEWS, "nothing can test it"),
        (ROW._replace(stated_skew_s=None), Zero.MAJORITY, "all clocks share"),
        (ROW._replace(stated_skew_s=None), Zero.GPS, "no skew is stated"),
    ],
)
def test_a_comparison_that_cannot_be_made_has_a_reason(row, zero, words):
    row = compared(row, DRIFTING._replace(zero=zero), [])
    assert row.difference_sigmas is None
    assert words in row.reason


def test_without_correlations_each_clock_has_a_reason(tmp_path):
    project = empty_project(tmp_path, "clock.synchronised={'XX.A'={at=2024-03-01}}")
    measure_drifts(project, 0)
    (row,) = project.table(DRIFT).rows()
    assert row.drift_s_per_day is None
    assert row.reason


def test_clocks_that_all_drift_since_before_the_data_show_the_skew_with_the_wrong_sign(tmp_path):
    drifts = {1: 0.02, 2: 0.05, 3: 0.3, 4: 0.1}
    skews_s = {1: 0.2, 2: 0.5, 3: 3.0, 4: -1.0}
    faults = [fault(i, -120, drift_s_per_day=drift) for i, drift in drifts.items()]
    times = f"at={iso(at(-120))}, skew_at={iso(at(120))}"
    tables = ", ".join(f"'XX.S0{i}'={{{times}, skew_s={s}}}" for i, s in skews_s.items())
    settings = f"clock.synchronised={{{tables}}}", "profiles.main.slot_s=21600"
    project = analysed(tmp_path, network(4, *faults), 120, *settings, jobs=("clock", "clock_drift"))
    rows = show(project, "clock_drift")
    for row, drift in zip(rows, drifts.values(), strict=True):
        assert row["against"] == "stated skews on average"
        assert row["drift_s_per_day"] == pytest.approx(drift, abs=0.03)
    assert [abs(row["difference_sigmas"]) > 3 for row in rows] == [False, False, False, True]
