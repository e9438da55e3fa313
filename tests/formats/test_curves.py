import numpy as np
import pytest

from noisemon.errors import InputError
from noisemon.formats.curves import read_curve


def test_rows_are_sorted_and_blanks_skipped(tmp_path):
    path = tmp_path / "curve.csv"
    path.write_text("Period_s;velocity_km_s;sigma_km_s\n20;3,5;0,02\n15;;\n10;3,1;\n")
    curve = read_curve(path)
    assert curve.period_s.tolist() == [10, 20]
    assert np.array_equal(curve.sigma_km_s, [np.nan, 0.02], equal_nan=True)
    assert curve.at([5, 200**0.5, 40]) == pytest.approx([3.1, 3.3, 3.5])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("10,3100,", "line 2, column velocity_km_s: 3100 looks like m/s"),
        ("10,3.1,20", "sigma_km_s: 20 looks like m/s"),
        ("0,3.1,", "period_s: 0 is not positive"),
        ("10,3.1,\n10,3.2,", "also on line 2"),
        ("10,,", "no row has a velocity"),
    ],
)
def test_bad_rows_are_named(tmp_path, rows, words):
    path = tmp_path / "curve.csv"
    path.write_text(f"period_s,velocity_km_s,sigma_km_s\n{rows}\n")
    with pytest.raises(InputError, match=words):
        read_curve(path)
