import pytest

from noisemon.simulate.network import START_NS
from noisemon.simulate.protocol import Version
from noisemon.simulate.requests import Request
from noisemon.simulate.selection import Selector
from noisemon.times import MINUTE


@pytest.fixture
def selector(minute_ring):
    """The packets are numbered from 100, and four have been released."""
    return Selector(minute_ring, Version.V4, first_sequence=100, live_position=4)


@pytest.mark.parametrize(
    ("asked", "positions"),
    [
        pytest.param(Request(), [4, 5], id="only new packets"),
        pytest.param(Request("XX_B", everything=True), [1, 3, 5], id="all of one station"),
        pytest.param(Request(sequence=103), [3, 4, 5], id="from a number"),
        pytest.param(Request(sequence=7), [0, 1, 2, 3, 4, 5], id="from an unknown number"),
        pytest.param(
            Request(sequence=103, start_ns=START_NS + MINUTE), [3, 4, 5], id="number fits the time"
        ),
        pytest.param(
            Request(sequence=101, start_ns=START_NS + 2 * MINUTE), [4, 5], id="number does not fit"
        ),
    ],
)
def test_an_open_request_starts_where_it_says_and_never_ends(selector, asked, positions):
    selection = selector.select([asked])
    assert selection.positions.tolist() == positions
    assert selection.stop > len(selector.ring.packets)


def test_a_window_ends_with_its_last_packet(selector):
    selection = selector.select([Request(start_ns=START_NS + MINUTE, end_ns=START_NS + 2 * MINUTE)])
    assert selection.positions.tolist() == [2, 3]
    assert selection.stop == 4


def test_a_named_station_goes_before_a_wildcard(selector):
    selection = selector.select([Request("XX_*", everything=True), Request("XX_A", sequence=104)])
    assert selection.positions.tolist() == [1, 3, 4, 5]


def test_version_3_resumes_across_the_wrap_of_its_numbers(minute_ring):
    selector = Selector(minute_ring, Version.V3, first_sequence=0xFFFFFD, live_position=0)
    assert selector.select([Request(sequence=1)]).positions.tolist() == [4, 5]
