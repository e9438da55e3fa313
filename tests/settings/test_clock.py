import tomllib

import pytest

from noisemon.settings.file import render, validate
from noisemon.times import parse_time
from tests.settings.support import accepted, refusal


def stated(fields, station="'XX.A'"):
    return f"clock.synchronised={{{station}={{{fields}}}}}"


@pytest.mark.parametrize(
    "at", ["2024-03-01", "2024-03-01T00:00:00", "2024-03-01T02:00:00+02:00", "'2024-03-01T00:00Z'"]
)
def test_a_synchronisation_is_read_as_utc_and_survives_being_written(at):
    settings = accepted(stated(f"at={at}, skew_s=-2, skew_at=2025-03-01", "'xx.a'"))
    for each in (settings, validate(tomllib.loads(render(settings)), "test")):
        clock = each.clock.synchronised["XX.A"]
        assert clock.at_ns == parse_time("2024-03-01")
        assert (clock.skew_s, clock.skew_at_ns) == (-2, parse_time("2025-03-01"))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("skew_at=2024-03-01", "XX.A.at: Field required"),
        ("at=20240301", "give a time like"),
        ("at='spring'", "give a time like"),
        ("at=0224-03-01", "the year 224 is out of range"),
        ("at=2024-03-01, skew_s=1", "skew_s needs skew_at"),
        ("at=2024-03-01, skew_s=1, skew_at=2024-02-01T00:00:00Z", "must be later"),
        ("at=2024-03-01, skew_s=nan, skew_at=2025-03-01", "finite"),
        ("at=2024-03-01, skew=1", "XX.A.skew is not a setting"),
    ],
)
def test_a_bad_synchronisation_is_refused_with_what_is_wrong(fields, words):
    assert words in refusal(stated(fields))


def test_a_station_without_quotes_is_told_to_have_them():
    assert "with the quotes" in refusal(stated("at=2024-03-01", "XX.A"))


def test_a_clock_that_runs_free_cannot_be_trusted():
    assert "XX.A cannot be both" in refusal(stated("at=2024-03-01"), "clock.trusted=['XX.A']")
