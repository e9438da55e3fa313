import numpy as np
import pytest
from obspy.io.sac import SACTrace

from noisemon.errors import InputError
from noisemon.formats.sac_header import SacSite, read_sac

ONES = np.ones(50, np.float32)


def test_undefined_variables_are_blank(tmp_path):
    SACTrace(data=ONES, delta=0.5, b=-2, kstnm="B", stla=46.5).write(str(tmp_path / "a.sac"))
    sac = read_sac(tmp_path / "a.sac")
    assert (sac.interval_s, sac.first_sample_s, sac.distance_km) == (0.5, -2, None)
    assert sac.station == SacSite("", "B", 46.5, None)


@pytest.mark.parametrize(
    ("header", "words"),
    [({"data": ONES, "leven": False}, "not an evenly sampled"), ({"data": ONES * np.nan}, "NaN")],
)
def test_an_unusable_trace_is_refused(tmp_path, header, words):
    SACTrace(**header).write(str(tmp_path / "a.sac"))
    with pytest.raises(InputError, match=words):
        read_sac(tmp_path / "a.sac")
