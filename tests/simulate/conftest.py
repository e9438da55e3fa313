import numpy as np
import pytest

from noisemon.formats.miniseed import pack
from noisemon.simulate.network import START_NS
from noisemon.simulate.ring import Ring
from noisemon.times import MINUTE


@pytest.fixture(scope="session")
def minute_records():
    """Six records of a minute each: XX.A and XX.B in turn, for three minutes."""
    records = []
    for minute in range(3):
        for channel in ("XX.A..LHZ", "XX.B.00.LHN"):
            records += pack(channel, np.arange(60), 1, START_NS + minute * MINUTE)
    return records


@pytest.fixture(scope="session")
def minute_ring(minute_records):
    return Ring.of_records(minute_records)
