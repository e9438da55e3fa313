"""Settings from KEY=VALUE items, and small networks to advise on."""

import pytest

from noisemon.errors import InputError
from noisemon.science.sensors import Epoch
from noisemon.settings.file import parse_assignments, validate

EQUATORIAL_KM_PER_DEG = 111.3195


def accepted(*assignments):
    """The settings that the items give."""
    return validate(parse_assignments(assignments), "test")


def refusal(*assignments):
    """The message with which the items are refused."""
    with pytest.raises(InputError) as refused:
        accepted(*assignments)
    return str(refused.value).removeprefix("test: ")


def row_of_stations(count, apart_km=50, channels=("BHZ",), rate_hz=20):
    """The epochs of evenly spaced stations on the equator."""
    step_deg = apart_km / EQUATORIAL_KM_PER_DEG
    return [
        Epoch(f"XX.S{place}..{channel}", 0, place * step_deg, rate_hz=rate_hz)
        for place in range(count)
        for channel in channels
    ]
