from types import SimpleNamespace

import pytest

from noisemon.errors import InputError
from noisemon.store.operator import SILENCES, Operator, is_silenced
from noisemon.store.selection import Selection


@pytest.fixture
def operator(tmp_path):
    return Operator(tmp_path / "operator.db")


def test_a_silence_is_in_force_from_its_start_until_just_before_its_end(operator):
    operator.silence("*", "*", 10, 20)
    assert [len(operator.silences(now_ns)) for now_ns in (9, 10, 19, 20)] == [0, 1, 1, 0]


@pytest.mark.parametrize(("now_ns", "end_ns"), [(5, 10), (15, 15), (25, 20)])
def test_ending_a_silence_never_lengthens_or_reverses_it(operator, now_ns, end_ns):
    operator.end_silence(operator.silence("*", "*", 10, 20), now_ns)
    assert Selection(SILENCES, operator.db).values("end") == [end_ns]


def test_an_empty_span_and_an_unknown_silence_are_bad_input(operator):
    with pytest.raises(InputError, match="must end after it starts"):
        operator.silence("*", "*", 10, 10)
    with pytest.raises(InputError, match="no silence 1"):
        operator.end_silence(1, 10)


@pytest.mark.parametrize(
    ("station", "kind", "silenced"),
    [
        ("XX.A", "clock_error", True),
        ("XX.A", "no_data", False),
        ("YY.A", "clock_error", False),
        (None, "clock_error", False),
        (None, "system", True),
    ],
)
def test_both_patterns_of_one_silence_must_match_in_any_case(operator, station, kind, silenced):
    operator.silence("xx.*", "CLOCK*", 10, 20)
    operator.silence("*", "system", 10, 20)
    alert = SimpleNamespace(station=station, kind=kind)
    assert is_silenced(alert, operator.silences(15)) == silenced
