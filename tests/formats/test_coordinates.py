import numpy as np

from noisemon.formats.coordinates import is_on_the_globe


def test_either_convention_of_longitude_is_taken_but_no_swapped_or_unknown_place():
    assert is_on_the_globe(-90, -180)
    assert is_on_the_globe(45, 359)
    assert not is_on_the_globe(120, 45)
    assert not is_on_the_globe(np.nan, 0)
