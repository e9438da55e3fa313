"""The latitudes and longitudes that an input file may give."""

from noisemon.science.angles import FULL_TURN_DEG

MAX_LATITUDE_DEG = 90

MAX_LONGITUDE_DEG = FULL_TURN_DEG
"""Some files count longitude from -180 to 180, and others through a whole turn."""


def is_on_the_globe(lat: float, lon: float) -> bool:
    """Whether these degrees can be a latitude and a longitude. NaN cannot."""
    return abs(lat) <= MAX_LATITUDE_DEG and abs(lon) <= MAX_LONGITUDE_DEG
