from pathlib import Path

import numpy as np
import pytest

from noisemon.errors import InputError
from noisemon.formats.inventory import read_inventory
from noisemon.formats.inventory.pole_zero import read_pole_zero
from noisemon.times import LATEST, parse_time
from tests.formats.support import FREQUENCY_HZ

ROOTS = "ZEROS 3\nPOLES 2\n-1 1\n-1 -1\nCONSTANT 5e8\n"


def test_a_pole_zero_file_is_named_by_its_file_name_and_its_zeros_may_be_implied(tmp_path):
    (tmp_path / "SAC_PZs_XX_A_BHZ").write_text(ROOTS)
    with pytest.raises(InputError, match=r"no station table gives the coordinates of XX\.A"):
        read_inventory([str(tmp_path)])
    (tmp_path / "stations.csv").write_text("station,lat,lon\nXX.A,1,2\n")
    s = 2j * np.pi * FREQUENCY_HZ
    for epoch in read_inventory([str(tmp_path)]).epochs:
        assert epoch.response.at(FREQUENCY_HZ) == pytest.approx(
            5e8 * s**2 / (s**2 + 2 * s + 2), rel=1e-3
        )


@pytest.mark.parametrize("name", ["SACPZ.XX.A.10.BHZ", "SAC_PZs_XX_A_BHZ_10"])
def test_the_location_may_stand_before_or_after_the_channel(name):
    (response,) = read_pole_zero(Path(name), ROOTS)
    assert response.channel == "XX.A.10.BHZ"


def test_each_response_of_a_file_has_its_own_header():
    header = "* NETWORK (KNETWK): XX\n* STATION: A\n* CHANNEL: BHZ\n* LONGITUDE: 0\n"
    first = header + "* LATITUDE: 46.5 N\n* END: 2020-01-01T24:00:00\n" + ROOTS
    second = header + "* LATITUDE: 0\n* END: No Ending Time\n" + ROOTS
    responses = read_pole_zero(Path("a.pz"), first + second)
    expected = [((46.5, 0), parse_time("2020-01-02")), (None, LATEST)]
    assert [(each.site, each.end_ns) for each in responses] == expected


def test_a_bad_line_is_named():
    with pytest.raises(InputError, match="line 3: 'one 1' is not a pole-zero line"):
        read_pole_zero(Path("a.pz"), ROOTS.replace("-1 1", "one 1"))
