import pytest

from noisemon.analyses.sources.reasons import Reasons
from noisemon.errors import NotEnoughDataError


def test_the_first_lack_of_data_is_the_one_reported():
    reasons = Reasons()
    reasons.raise_first()
    reasons.note(None)
    for text in ("too few pairs", "too few slots"):
        with reasons.noted():
            raise NotEnoughDataError(text)
    with pytest.raises(NotEnoughDataError, match="too few pairs"):
        reasons.raise_first()


def test_other_errors_are_not_swallowed():
    with pytest.raises(ValueError, match="a fault"), Reasons().noted():
        raise ValueError("a fault")
