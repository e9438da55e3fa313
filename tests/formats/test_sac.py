import numpy as np
import pytest
from obspy.io.sac import SACTrace

from noisemon.errors import InputError
from noisemon.formats.sac import End, read_correlation, write_correlation

EQUATOR_DEGREE_KM = 111.3195
ONE_DEGREE_APART = {"evla": 0, "evlo": 0, "stla": 0, "stlo": 1}


def wavelet(lag_s):
    """A pulse without a mean, which crosses zero at a lag of 20 s."""
    return (lag_s - 20) * np.exp(-(((lag_s - 20) / 3) ** 2))


def correlation(path, first_s=-50.0, **header):
    trace = wavelet(first_s + np.arange(101)).astype(np.float32)
    SACTrace(data=trace, delta=1, b=first_s, **header).write(str(path))
    return read_correlation(path)


def test_a_written_correlation_is_read_back_with_its_causal_side_first(tmp_path):
    ends = (End("XX.A", 0, 0), End("YY.B", 0, 1))
    lag_s = np.arange(-1000, 1001) / 20
    found = read_correlation(write_correlation(tmp_path, *ends, "TT", wavelet(lag_s), 20, 3600))
    assert (found.a, found.b, found.component, found.rate_hz) == (*ends, "TT", 20)
    assert found.sides[0] == pytest.approx(wavelet(lag_s[1000:]), abs=1e-6)
    assert found.sides[1] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("first_s", "sides"), [(-50.25, 2), (0, 1), (5, 1)])
def test_the_first_side_begins_exactly_at_lag_zero(tmp_path, first_s, sides):
    found = correlation(tmp_path / "a.sac", first_s, dist=100)
    assert len(found.sides) == sides
    assert found.sides[0, :40] == pytest.approx(wavelet(np.arange(40)), abs=1e-4)


@pytest.mark.parametrize(
    ("header", "distance_km"),
    [
        (ONE_DEGREE_APART | {"dist": 111.321}, 111.321),
        (ONE_DEGREE_APART | {"dist": 150}, EQUATOR_DEGREE_KM),
        ({"dist": 150, "gcarc": 1}, 150),
        ({"gcarc": 1}, 111.1949),
    ],
)
def test_the_distance_comes_from_the_best_source(tmp_path, header, distance_km):
    found = correlation(tmp_path / "a.sac", **header)
    assert found.distance_km == pytest.approx(distance_km, abs=1e-4)


def test_the_files_name_supplies_what_the_header_lacks(tmp_path):
    found = correlation(tmp_path / "XX.A_YY.B.RR.sac", dist=100, kstnm="B")
    assert (found.a.station, found.b.station, found.component) == ("XX.A", "YY.B", "RR")


def test_a_file_without_a_distance_is_refused(tmp_path):
    with pytest.raises(InputError, match="no distance"):
        correlation(tmp_path / "a.sac")
