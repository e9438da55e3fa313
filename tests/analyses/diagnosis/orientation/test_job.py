import pytest

from noisemon.analyses.diagnosis.orientation.job import without_reversal_deg
from tests.analyses.diagnosis.support import alerts, analysed, fault, network
from tests.support import show


def test_a_twist_is_recovered_with_its_sign(tmp_path):
    twists = fault(2, -9, twist_deg=25), fault(4, 24, twist_deg=-110)
    simulated = network(6, *twists, horizontals=True)
    project = analysed(tmp_path, simulated, 72, jobs=("clock", "orientation"))
    errors_deg = [row["error_deg"] for row in show(project, "orientation")]
    assert errors_deg == pytest.approx([0, 25, 0, -110, 0, 0], abs=2)
    assert [(alert["kind"], alert["station"]) for alert in alerts(project)] == [
        ("orientation", "XX.S02"),
        ("orientation", "XX.S04"),
    ]


@pytest.mark.parametrize(("seen_deg", "true_deg"), [(178, -2), (-160, 20), (30, 30), (-89, -89)])
def test_the_half_turn_that_a_reversed_vertical_adds_is_taken_off(seen_deg, true_deg):
    assert without_reversal_deg(seen_deg) == true_deg
