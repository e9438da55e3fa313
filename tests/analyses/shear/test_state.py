import numpy as np

from noisemon.analyses.shear.nodes import NodeResult, linearise_node
from noisemon.analyses.shear.state import load_inputs, load_node, save_node
from noisemon.analyses.shear.tables import SHEAR
from noisemon.science.shear.sampler import Chains
from tests.analyses.shear.support import WEST, crust_task, project_in


def test_paused_chains_are_kept_beside_the_first_profile(tmp_path):
    project = project_in(tmp_path)
    first = linearise_node(crust_task())
    save_node(project, first)
    save_node(project, NodeResult(first.task, chains=Chains(np.ones((2, 4, 13)), scale=0.3)))
    saved = load_node(project, WEST)
    np.testing.assert_array_equal(saved.profile.vs_km_s, first.profile.vs_km_s)
    assert saved.chains.scale == 0.3


def test_a_node_that_fails_loses_its_profile_but_keeps_its_inputs(tmp_path):
    project = project_in(tmp_path)
    task = crust_task()
    save_node(project, linearise_node(task))
    save_node(project, NodeResult(task, reason="no wave is trapped"))
    assert load_node(project, WEST) is None
    assert not project.table(SHEAR).exists()
    inputs = load_inputs(project)[WEST]
    np.testing.assert_array_equal(inputs.curves.velocity_km_s, task.curves.velocity_km_s)
