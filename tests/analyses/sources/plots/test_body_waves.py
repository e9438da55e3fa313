import numpy as np
import pytest

from noisemon.analyses.sources.plots.body_waves import MOHO_STACK, RECORD_SECTION
from noisemon.store.project import Project
from tests.analyses.sources.networks import MOHO_KM


def test_without_a_detection_the_section_assumes_a_usual_crust(turning):
    (figure,) = RECORD_SECTION.figures(Project(turning), {})
    assert "not detected" in figure.note
    (curve,) = [layer for layer in figure.layers if layer.label == "SmS"]
    assert curve.x == pytest.approx(np.hypot(curve.y, 2 * 35) / 3.6)


def test_the_stack_marks_the_planted_depth(crust):
    (figure,) = MOHO_STACK.figures(Project(crust), {})
    (rule,) = [layer for layer in figure.layers if layer.label == "fitted depth"]
    assert rule.value == pytest.approx(MOHO_KM, abs=1)
