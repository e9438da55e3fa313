import numpy as np
import pytest

from noisemon.analyses.convergence.onl_spectra import onl_spectra


def test_the_stack_peaks_at_the_waves_period_while_white_noise_has_a_level_onl(planted):
    spectrum = next(row for row in onl_spectra(planted) if row.station_b == "XX.B")
    assert spectrum.period_s[np.argmax(spectrum.amplitude)] == pytest.approx(8, rel=0.15)
    assert spectrum.onl == pytest.approx([np.median(spectrum.onl)] * len(spectrum.onl), rel=0.4)
