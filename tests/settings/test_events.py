import pytest

from tests.settings.support import accepted, refusal

MANTLE = "[0, 8, 4.5, 3.3]"


def test_the_service_must_be_a_web_address():
    assert accepted("events.service=' http://localhost/q '").events.service == "http://localhost/q"
    assert "starts with http://" in refusal("events.service=localhost/q")


def test_one_layer_over_a_half_space_is_a_model():
    model = accepted(f"events.model=[[30, 6, 3.5, 2.7], {MANTLE}]").events.model
    assert model == [(30, 6, 3.5, 2.7), (0, 8, 4.5, 3.3)]


@pytest.mark.parametrize("rows", [MANTLE, f"[0, 6, 3.5, 2.7], {MANTLE}"])
def test_a_model_needs_a_layer_with_a_thickness(rows):
    assert "at least one layer with a thickness" in refusal(f"events.model=[{rows}]")


def test_swapped_velocities_are_refused():
    assert "vp must exceed 1.2 vs" in refusal(f"events.model=[[30, 3.5, 6, 2.7], {MANTLE}]")
