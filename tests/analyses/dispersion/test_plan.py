from noisemon.analyses.dispersion.plan import Plan
from tests.analyses.dispersion.support import configured


def plan_with(project, **values):
    return Plan.of(configured(project, **values), "main")


def test_the_whole_band_is_measured_however_few_periods_are_reported(project):
    plan = plan_with(project, periods_s=[7.5, 99])
    assert plan.shown_period_s.tolist() == [7.5]
    assert plan.period_s[[0, -1]].tolist() == [5, 40]


def test_zz_comes_before_rr_in_whatever_order_they_are_set(project):
    plan = plan_with(project, components=["TT", "RR", "ZZ"])
    assert plan.components_of("rayleigh") == ["ZZ", "RR"]
    assert plan.components_of("love") == ["TT"]


def test_another_search_voids_the_measurements_and_another_threshold_does_not(project):
    usual = plan_with(project).identity
    assert plan_with(project, min_snr=9).identity == usual
    assert plan_with(project, velocity_km_s=(2, 4)).identity != usual
