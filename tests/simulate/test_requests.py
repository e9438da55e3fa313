import pytest

from noisemon.simulate.network import START_NS
from noisemon.simulate.protocol import Version
from noisemon.simulate.requests import Request, station_pattern
from noisemon.times import HOUR, LATEST

CHANNELS = ["XX.A..LHZ", "XX.A.00.LHZ", "XX.A.00.BHN"]


@pytest.mark.parametrize(
    ("version", "selector", "wanted"),
    [
        (Version.V3, "LHZ", [True, True, False]),
        (Version.V3, "--LH?.D", [True, False, False]),
        (Version.V3, "??LHZ", [True, True, False]),
        (Version.V3, "!LHZ", [False, False, True]),
        (Version.V4, "00_*.2D:native", [False, True, True]),
        (Version.V4, "!*_N", [True, True, False]),
    ],
)
def test_a_selector_includes_or_excludes_streams(version, selector, wanted):
    request = Request("XX_?")
    request.select(selector, version)
    assert [request.wants(channel) for channel in CHANNELS] == wanted
    assert not request.wants("YY.A.00.LHZ")


def test_version_3_names_the_network_last_or_not_at_all():
    assert station_pattern(["A", "XX"], Version.V3) == "XX_A"
    assert station_pattern(["A"], Version.V3) == "*_A"
    assert station_pattern(["XX_A"], Version.V4) == "XX_A"


def test_version_3_has_hexadecimal_numbers_and_times_with_commas():
    request = Request()
    request.ask("DATA", ["10", "2024,03,01,01,00,00"], Version.V3)
    assert request == Request(sequence=16, start_ns=START_NS + HOUR, end_ns=LATEST)


def test_version_4_can_ask_for_all_of_a_window():
    request = Request()
    request.ask("DATA", ["ALL", "2024-03-01T00:00:00Z", "2024-03-01T01:00:00Z"], Version.V4)
    assert request == Request(everything=True, start_ns=START_NS, end_ns=START_NS + HOUR)


@pytest.mark.parametrize(
    "line", ["TIME", "TIME 2024,3", "TIME soon", "DATA xyz", "TIME" + 3 * " 2024-03-01"]
)
def test_malformed_arguments_are_refused(line):
    command, *arguments = line.split()
    with pytest.raises(ValueError):
        Request().ask(command, arguments, Version.V3)
