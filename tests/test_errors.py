import pytest

from noisemon.errors import InputError, NoisemonError, NotEnoughDataError


@pytest.mark.parametrize("kind", [InputError, NotEnoughDataError])
def test_one_handler_catches_everything_that_is_raised_on_purpose(kind):
    assert issubclass(kind, NoisemonError)


def test_a_lack_of_data_is_not_blamed_on_the_input():
    assert not issubclass(NotEnoughDataError, InputError)
