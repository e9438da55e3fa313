import pytest
from pydantic import ValidationError

from tests.settings.support import accepted, refusal


def test_keys_choices_and_stations_may_be_in_any_letter_case():
    settings = accepted(
        "SeedLink.PROTOCOL=V4", "profiles.main.components=zne", "clock.trusted=[' ch.zur ']"
    )
    assert settings.seedlink.protocol == "v4"
    assert settings.profiles["main"].components == "ZNE"
    assert settings.clock.trusted == ["CH.ZUR"]


@pytest.mark.parametrize("band", ["[5, 2]", "[2, 2]", "[0, 2]"])
def test_a_range_must_be_positive_and_ascend(band):
    assert "the smaller first" in refusal(f"noise.band_s={band}")


def test_a_station_needs_its_network():
    assert "'ZUR' is not a station like NET.STA" in refusal("clock.trusted=['ZUR']")


def test_numbers_must_be_finite():
    assert "finite" in refusal("clock.threshold_s=inf")


def test_settings_cannot_be_changed_once_read():
    with pytest.raises(ValidationError, match="frozen"):
        accepted().web.port = 80
