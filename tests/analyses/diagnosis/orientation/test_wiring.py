import pytest

from noisemon.analyses.diagnosis.orientation.wiring import (
    Horizontal,
    Horizontals,
    describe_reflection,
    stated_horizontals,
)
from noisemon.science.sensors import Epoch

ONE_AND_TWO = Horizontals(Horizontal("1", 30), Horizontal("2", 120))


@pytest.mark.parametrize(
    ("channels", "mirror_line_deg", "clause"),
    [
        (Horizontals(), 45, "N and E are exchanged"),
        (Horizontals(), 90, "N is reversed"),
        (Horizontals(), -3, "E is reversed"),
        (ONE_AND_TWO, 75, "1 and 2 are exchanged"),
        (ONE_AND_TWO, 120, "1 is reversed"),
        (ONE_AND_TWO, 30, "2 is reversed"),
    ],
)
def test_the_line_of_the_mirror_names_the_mistake(channels, mirror_line_deg, clause):
    assert describe_reflection(channels, 2 * mirror_line_deg, 2, threshold_deg=10) == clause


def test_a_mirror_in_another_line_is_a_reversal_and_a_turn():
    # With N towards 25 degrees and a reversed E, a wave towards 12.5 degrees is seen as it is.
    assert describe_reflection(Horizontals(), 25, 2, threshold_deg=10) == (
        "one horizontal is reversed, and the pair is also turned: "
        "by 25 ± 2 degrees clockwise if E is reversed"
    )


def test_the_horizontals_are_those_of_the_sensor_in_use_and_of_the_present_epoch():
    epochs = [
        Epoch("XX.A..HNE", 0, 0),
        Epoch("XX.A..HNN", 0, 0),
        Epoch("XX.A..BHZ", 0, 0),
        Epoch("XX.A..BH2", 0, 0, azimuth_deg=120),
        Epoch("XX.A..BH1", 0, 0, end_ns=5, azimuth_deg=0),
        Epoch("XX.A..BH1", 0, 0, start_ns=5, azimuth_deg=30),
        Epoch("XX.B.*.*", 0, 0),
    ]
    found = stated_horizontals(epochs, {"XX.A": "XX.A..BH"}, time_ns=10)
    assert found == {"XX.A": (("1", pytest.approx(30)), ("2", pytest.approx(120)))}
