"""Stacks of real recordings against published ones."""

import numpy as np
import obspy
import pytest
from scipy import signal

from tests.support import field_data, init, noisemon
from tests.waves import exported

OVERSAMPLING = 100


def filtered(trace, short_s, long_s):
    """The trace's lags in seconds, and its values in a band of periods."""
    corners_hz = [1 / long_s, 1 / short_s]
    sections = signal.butter(4, corners_hz, "band", fs=trace.stats.sampling_rate, output="sos")
    lags_s = trace.stats.sac.b + trace.times()
    return lags_s, signal.sosfiltfilt(sections, trace.data.astype(float))


def stacked(folder, inventory, archive):
    project = init(folder / "project", inventory, archive)
    noisemon("backfill", "-c", project, "--no-analysis", "--workers", 1)
    return exported(project)


def compared(ours, published):
    """Two stacks' correlation coefficient and shift in seconds, at 5 to 20 s and 2 to 4.5 km/s."""
    lags_s, mine = filtered(ours, 5, 20)
    theirs = np.interp(lags_s, *filtered(published, 5, 20))
    distance_km = published.stats.sac.dist
    window = (np.abs(lags_s) > distance_km / 4.5) & (np.abs(lags_s) < distance_km / 2)
    coefficient = np.corrcoef(mine[window], theirs[window])[0, 1]
    by_shift = np.correlate(mine * window, theirs, "same")
    fine = signal.resample(by_shift, OVERSAMPLING * len(mine))
    shift_samples = fine.argmax() / OVERSAMPLING - len(mine) // 2
    return coefficient, shift_samples * ours.stats.delta


def test_california_matches_the_published_stacks(tmp_path):
    data = field_data("california")
    ours = stacked(tmp_path, data / "stations.xml", data / "mseed")
    comparisons = [
        compared(ours[f"{path.stem[4:]}.ZZ"], obspy.read(path)[0])
        for path in (data / "published-stacks").iterdir()
    ]
    coefficients, shifts_s = np.transpose(comparisons)
    print("correlations", np.sort(coefficients).round(3), "largest shift", np.abs(shifts_s).max())
    assert len(coefficients) == 21
    assert np.sum(coefficients >= 0.9) >= 19
    assert np.median(coefficients) >= 0.96
    assert coefficients.min() >= 0.8
    assert np.abs(shifts_s).max() <= 0.12


def test_swiss_love_waves_arrive_before_rayleigh_waves(tmp_path):
    data = field_data("switzerland")
    stacks = stacked(tmp_path, data / "stations.csv", data / "waveforms")
    for component, expected_s in (("ZZ", 53), ("RR", 55), ("TT", 48)):
        lags_s, trace = filtered(stacks[f"CH.SULZ_CH.VDL.{component}"], 7, 12)
        envelope = np.abs(signal.hilbert(trace))
        peak_s = lags_s[envelope.argmax()]
        print(component, peak_s)
        assert peak_s == pytest.approx(expected_s, abs=1)
