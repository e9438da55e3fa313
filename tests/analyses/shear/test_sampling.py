import pytest

from noisemon.analyses.shear.shift import Shift
from noisemon.analyses.shear.state import load_node
from noisemon.analyses.shear.tables import SHEAR
from noisemon.analyses.shear.update import linearise, sample
from noisemon.errors import NotEnoughDataError
from tests.analyses.shear.support import WEST, methods, project_in, put_curve

THREE_ROUNDS = "shear.max_steps=1200"


class OneRound:
    """A shift that ends as soon as the node's chains have moved on."""

    def __init__(self, project, budget_s):
        self.project = project
        self.first_steps = self.steps()

    def steps(self):
        chains = load_node(self.project, WEST).chains
        return chains.steps if chains else 0

    def has_time(self):
        return self.steps() == self.first_steps


def test_the_sampler_resumes_to_the_result_of_an_unbroken_run(tmp_path, monkeypatch):
    whole = project_in(tmp_path / "whole", THREE_ROUNDS, patient=True)
    put_curve(whole, WEST)
    sample(whole, 0)

    broken = project_in(tmp_path / "broken", THREE_ROUNDS)
    put_curve(broken, WEST)
    linearise(broken, 0)
    monkeypatch.setattr(Shift, "of", OneRound)
    for _ in range(2):
        with pytest.raises(NotEnoughDataError, match="0 of 1 nodes are sampled"):
            sample(project_in(tmp_path / "broken", THREE_ROUNDS), 0)
        assert methods(broken) == ["linearised"]
        assert broken.table(SHEAR).exists()
    sample(broken, 0)
    assert broken.table(SHEAR).rows() == whole.table(SHEAR).rows()


def test_a_node_that_was_made_with_other_settings_is_left_to_be_linearised_again(tmp_path):
    project = project_in(tmp_path)
    put_curve(project, WEST)
    linearise(project, 0)
    with pytest.raises(NotEnoughDataError, match="0 of 1 nodes are sampled"):
        sample(project_in(tmp_path, "shear.moho_km=30"), 0)
    assert load_node(project, WEST).chains is None
