import pytest

from noisemon.analyses.health.quantities import quantities
from tests.analyses.health.support import at


@pytest.mark.parametrize(
    ("evidence", "expected"),
    [
        ({"drift_s_per_day": 0.5}, [("Drift (s/day)", 0.5)]),
        ({"velocity_km_s": 3}, [("Velocity (km/s)", 3)]),
        ({"onl_change_db": 7}, [("ONL change (dB)", 7)]),
        ({"step_ns": at(1)}, [("Step", "2024-03-01T01:00:00Z")]),
        ({"shifts_s": [1 / 3, 2]}, [("Shifts (s)", "0.3333, 2")]),
        ({"excess_db": {"low": 1, "high": 2}}, [("Excess (dB), low", 1), ("Excess (dB), high", 2)]),
    ],
)
def test_evidence_is_labelled_with_the_unit_that_ends_its_name(evidence, expected):
    assert list(quantities(evidence)) == expected
