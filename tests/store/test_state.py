import math
from dataclasses import dataclass

from noisemon.store.state import State


@dataclass
class Episode:
    since_ns: int
    error_s: float | None = None


EPISODES = State[dict[str, Episode]]("episodes", dict[str, Episode], {})


def test_a_value_is_stored_as_plain_json_and_read_back_typed():
    episodes = {"XX.A": Episode(2**62 + 1, 1.5)}
    text = EPISODES.to_json(episodes)
    assert text == '{"XX.A": {"since_ns": 4611686018427387905, "error_s": 1.5}}'
    assert EPISODES.from_json(text) == episodes


def test_a_field_that_was_not_stored_takes_its_default():
    assert EPISODES.from_json('{"XX.A": {"since_ns": 1}}') == {"XX.A": Episode(1)}


def test_nan_survives():
    text = EPISODES.to_json({"XX.A": Episode(1, math.nan)})
    assert math.isnan(EPISODES.from_json(text)["XX.A"].error_s)


def test_changing_what_was_read_leaves_the_default_alone():
    EPISODES.from_json(None)["XX.A"] = Episode(1)
    assert EPISODES.from_json(None) == {}


def test_each_of_several_things_has_its_own_key():
    assert EPISODES.of("mail").key == "episodes/mail"
