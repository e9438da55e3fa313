import pytest

from noisemon.formats.seedlink import Subscription, commands
from noisemon.times import parse_time

RINGSERVER = "SeedLink v3.1 (2020.075 RingServer)"
SEISCOMP = "SeedLink v3.3 (2020.122)"
NOON_NS = parse_time("2024-03-01T12:00")


@pytest.mark.parametrize(
    ("version", "software", "sequence", "time_ns", "expected"),
    [
        (3, RINGSERVER, None, None, ["DATA"]),
        (3, RINGSERVER, None, NOON_NS, ["TIME 2024,03,01,12,00,00", "DATA"]),
        (4, RINGSERVER, None, NOON_NS, ["DATA ALL 2024-03-01T12:00:00Z", "DATA"]),
        (3, RINGSERVER, 15, NOON_NS, ["DATA 000010 2024,03,01,12,00,00", "DATA 000010"]),
        (4, RINGSERVER, 15, NOON_NS, ["DATA 16 2024-03-01T12:00:00Z", "DATA 16"]),
        (3, SEISCOMP, 0xFFFFFF, NOON_NS, ["DATA 000000"]),
    ],
)
def test_each_server_is_asked_in_its_own_way(version, software, sequence, time_ns, expected):
    wanted = Subscription("XX.A", ("BHZ",), sequence, time_ns)
    assert commands.data_commands(version, software, wanted, None) == expected


def test_both_versions_lists_of_stations_are_read():
    assert commands.stations_in(3, '<station name="A" network="XX" description=""/>') == {"XX.A"}
    assert commands.stations_in(4, '{"station": [{"id": "XX_A"}]}') == {"XX.A"}
