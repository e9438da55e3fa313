from noisemon.analyses.shear.nodes import linearise_node, sample_node
from tests.analyses.shear.support import crust_task


def test_too_few_periods_give_a_reason_and_no_profile():
    for invert in (linearise_node, sample_node):
        result = invert(crust_task(periods=2))
        assert result.profile is None
        assert "too few periods" in result.reason


def test_the_settings_text_is_that_which_existing_projects_hold():
    assert crust_task(sampler_budget_s=9).settings_text == (
        '{"joint":false,"moho_km":null,"monotonic":null,"sediment_vp_vs":2.0,"rock_vp_vs":1.75,'
        '"least_error":0.003,"max_steps":12000} 2.0'
    )
