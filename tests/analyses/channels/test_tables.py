import numpy as np
import pytest

from noisemon.analyses.channels.spectra import spectrogram
from noisemon.simulate.recorder import Sensor
from tests.analyses.channels.archive import SITES, TWO, WHITE_POWER
from tests.support import show


def test_the_noise_table_is_in_acceleration(troubled):
    rows = show(troubled.root, "noise", "--station", SITES[1].station, "--end", "2024-03-01T01:00")
    assert [row["period_min_s"] for row in rows] == [2, 4, 8, 16, 32, 64, 128]
    for row in rows[:3]:
        frequency_hz = np.linspace(1 / row["period_max_s"], 1 / row["period_min_s"])
        gain = np.abs(Sensor().response(frequency_hz)) / (2 * np.pi * frequency_hz)
        expected_db = np.mean(10 * np.log10(WHITE_POWER / gain**2))
        assert row["power_db"] == pytest.approx(expected_db, abs=1)
        assert row["unit"] == "(m/s^2)^2/Hz"
    at_octaves_db = spectrogram(troubled, TWO).power_db[0, ::4]
    assert [row["power_db"] for row in rows] == pytest.approx(at_octaves_db)
