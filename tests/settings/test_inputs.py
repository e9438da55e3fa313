import pytest

from noisemon.settings.inputs import split_address
from tests.settings.support import refusal


@pytest.mark.parametrize(
    ("address", "parts"),
    [
        ("localhost", ("localhost", 18000)),
        (" 127.0.0.1:65535 ", ("127.0.0.1", 65535)),
        ("[::1]:18500", ("::1", 18500)),
    ],
)
def test_an_address_gives_a_host_and_a_port(address, parts):
    assert split_address(address) == parts


@pytest.mark.parametrize("address", ["", "localhost:0", "localhost:65536", "::1", "local host"])
def test_an_unusable_server_is_refused(address):
    assert "is not an address like HOST:PORT" in refusal(f"seedlink.servers=['{address}']")
