"""Stacks of real recordings against published ones."""

import numpy as np
import obspy
import pytest
from scipy import signal

from tests.support import field_data, init, noisemon
from tests.waves import exported


def filtered(trace, short_s, long_s):
    sections = signal.butter(
        4, [1 / long_s, 1 / short_s], "band", fs=trace.stats.sampling_rate, output="sos"
    )
    return trace.stats.sac.b + trace.times(), signal.sosfiltfilt(sections, trace.data.astype(float))


def stacked(folder, inventory, archive):
    project = init(folder / "project", inventory, archive)
    noisemon("backfill", "-c", project, "--no-analysis", "--workers", 1)
    return exported(project)


def test_california_matches_the_published_stacks(tmp_path):
    data = field_data("california")
    ours, matches, shifts_s = stacked(tmp_path, data / "stations.xml", data / "mseed"), [], []
    for path in (data / "published-stacks").iterdir():
        (published,) = obspy.read(path)
        lag_s, mine = filtered(ours[f"{path.stem[4:]}.ZZ"], 5, 20)
        theirs = np.interp(lag_s, *filtered(published, 5, 20))
        speed = published.stats.sac.dist / np.maximum(np.abs(lag_s), 1e-9)
        window = (speed > 2) & (speed < 4.5)
        matches.append(np.corrcoef(mine[window], theirs[window])[0, 1])
        fine = signal.resample(np.correlate(mine * window, theirs, "same"), 100 * len(mine))
        shifts_s.append(fine.argmax() / 100 - len(mine) // 2)
    print("correlations", np.sort(matches).round(3), "largest shift", np.abs(shifts_s).max())
    assert len(matches) == 21 and np.sum(np.array(matches) >= 0.9) >= 18
    assert np.abs(shifts_s).max() <= 0.15


def test_swiss_love_waves_arrive_before_rayleigh_waves(tmp_path):
    data = field_data("switzerland")
    stacks = stacked(tmp_path, data / "stations.csv", data / "waveforms")
    for component, expected_s in (("ZZ", 55), ("RR", 55), ("TT", 48)):
        lag_s, trace = filtered(stacks[f"CH.SULZ_CH.VDL.{component}"], 7, 12)
        peak_s = lag_s[np.abs(signal.hilbert(trace)).argmax()]
        print(component, peak_s)
        assert peak_s == pytest.approx(expected_s, abs=3)
