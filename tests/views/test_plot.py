import pytest

from noisemon.errors import InputError, NotEnoughDataError
from noisemon.views.plot import Parameter, choose

WAVE = Parameter("wave", "Wave", lambda *_: ["rayleigh", "love"])
PERIOD = Parameter(
    "period", "Period", lambda _, chosen: ["5.0"] if chosen["wave"] == "love" else []
)


def test_the_first_option_is_the_default_and_free_text_is_empty():
    assert choose(None, [WAVE, Parameter("start", "From")], {}) == {"wave": "rayleigh", "start": ""}


def test_a_value_matches_in_any_letter_case_or_way_of_writing_a_number():
    assert choose(None, [WAVE, PERIOD], {"wave": "LOVE", "period": "5"}) == {
        "wave": "love",
        "period": "5.0",
    }


def test_a_value_that_is_not_on_offer_and_an_empty_menu_are_told_apart():
    with pytest.raises(InputError, match="wave 'p' is not among rayleigh, love"):
        choose(None, [WAVE], {"wave": "p"})
    with pytest.raises(NotEnoughDataError, match="no period to show yet"):
        choose(None, [WAVE, PERIOD], {})
