from noisemon.analyses.shear.nodes import NodeResult, linearise_node
from noisemon.analyses.shear.rows import model_points, summarise
from tests.analyses.shear.support import crust_task


def test_a_linearised_node_has_a_point_at_each_step_and_no_verdict_on_convergence():
    result = linearise_node(crust_task())
    assert [point.depth_km for point in model_points(result)[:3]] == [2, 4, 6]
    assert summarise(result).method == "linearised"
    assert summarise(result).converged is None


def test_a_node_without_a_profile_has_its_reason_and_no_points():
    result = NodeResult(crust_task(), reason="no wave is trapped")
    assert model_points(result) == []
    assert summarise(result).reason == "no wave is trapped"
    assert summarise(result).method is None
