import pytest

from noisemon.settings.file import sections
from tests.settings.support import accepted, refusal


def test_the_main_profile_is_the_one_so_named_or_else_the_first():
    assert accepted("profiles.long={}", "profiles.Main={}").main_profile == "Main"
    assert accepted("profiles.short={}", "profiles.long={}").main_profile == "short"


@pytest.mark.parametrize("name", ["a/b", "a b", "x" * 41])
def test_a_profile_name_must_suit_a_folder(name):
    assert "may hold only letters, digits" in refusal(f"profiles.{name}={{}}")


def test_every_setting_is_described():
    for title, section in sections(accepted()):
        for name, field in type(section).model_fields.items():
            assert field.description, f"{title}.{name}"
