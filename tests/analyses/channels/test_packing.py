import subprocess
import sys

import numpy as np
import pytest

from noisemon.analyses.channels.packing import OCTAVES, octave_steps, pack_spectrum, unpack_spectra
from noisemon.science.noise import PowerSpectrum, periods_of
from tests.support import ROOT


def test_the_stored_form_is_a_step_and_big_endian_tenths_of_a_decibel():
    packed = pack_spectrum(PowerSpectrum(first_step=-2, power_db=np.array([-140.04, -2000, 9000])))
    assert packed == bytes([126]) + (8600).to_bytes(2, "big") + b"\x00\x00" + b"\xff\xff"


def test_spectra_of_different_rates_land_on_their_own_steps():
    fast = pack_spectrum(PowerSpectrum(first_step=-1, power_db=np.array([-150.1, -140.2, -130.3])))
    slow = pack_spectrum(PowerSpectrum(first_step=1, power_db=np.array([20.5, 30.6])))
    power_db = unpack_spectra([fast, slow, fast], np.array([-2, 0, 1, 2]))
    of_fast = [np.nan, -140.2, -130.3, np.nan]
    np.testing.assert_allclose(power_db, [of_fast, [np.nan, np.nan, 20.5, 30.6], of_fast])


def test_an_octave_is_read_at_its_geometric_middle():
    assert periods_of(octave_steps()) == pytest.approx(2.0 ** np.array(OCTAVES) * np.sqrt(2))


def test_reading_the_tables_needs_no_transforms():
    code = "import sys, noisemon.analyses.channels; sys.exit('scipy.fft' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0
