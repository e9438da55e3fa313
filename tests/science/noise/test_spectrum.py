import numpy as np
import obspy
import pytest
from obspy.signal import PPSD

from noisemon.errors import NotEnoughDataError
from noisemon.formats.responses import tabulate
from noisemon.science.noise import power_spectrum
from noisemon.science.runs import Run
from noisemon.science.sensors import Response
from noisemon.times import HOUR_S, SECOND
from tests.support import field_data


@pytest.mark.parametrize(
    ("rate_hz", "sigma", "offset"), [(1, 50, 0), (18.8, 3, 8e8), (100, 1e-9, 0)]
)
def test_white_noise_has_its_analytic_density(rate_hz, sigma, offset):
    samples = offset + sigma * np.random.default_rng(0).normal(size=round(HOUR_S * rate_hz))
    found = power_spectrum([Run.uniform(samples, rate_hz, 0)])
    short = found.period_s < 16
    assert found.power_db[short] == pytest.approx(10 * np.log10(2 * sigma**2 / rate_hz), abs=1)
    assert found.period_s[0] / 2**0.5 >= 1.99 / rate_hz


def test_a_flat_velocity_response_gives_acceleration():
    runs = [Run.uniform(np.random.default_rng(1).normal(size=72_000), 20.0, 0)]
    flat = Response(np.array([0.0, 10.0]), np.full(2, 1e9), np.zeros(2))
    counts = power_spectrum(runs)
    motion = power_spectrum(runs, flat)
    expected = 20 * np.log10(2 * np.pi / motion.period_s / 1e9)
    assert motion.power_db - counts.power_db == pytest.approx(expected, abs=0.9)


def test_no_segment_spans_a_gap():
    noise = np.random.default_rng(2).normal(size=1700)
    runs = [Run.uniform(noise, 1.0, 0), Run.uniform(noise + 1e6, 1.0, 1900 * SECOND)]
    assert power_spectrum(runs).power_db.max() < 6
    with pytest.raises(NotEnoughDataError):
        power_spectrum(runs[:1])


def test_no_samples_and_too_slow_a_rate_each_give_a_reason():
    with pytest.raises(NotEnoughDataError, match="no samples"):
        power_spectrum([])
    with pytest.raises(NotEnoughDataError, match="too few samples"):
        power_spectrum([Run.uniform(np.arange(36.0), 0.01, 0)])


@pytest.mark.parametrize(("name", "files"), [("california", "mseed/*"), ("norway", "sds/**/*.250")])
def test_spectra_agree_with_obspy(name, files):
    inventory = obspy.read_inventory(field_data(name) / "stations.xml")
    paths = sorted(field_data(name).glob(files))
    if len(paths) > 4:
        paths = [paths[-4]]
    traces = [trace for path in paths for trace in obspy.read(path) if trace.stats.npts > 40_000]
    assert len(traces) >= 4
    for trace in traces:
        rate_hz = trace.stats.sampling_rate
        start = trace.stats.starttime
        ppsd = PPSD(trace.stats, inventory, overlap=0)
        ppsd.add(trace.slice(start, start + 3 * HOUR_S + 5))
        response = tabulate(inventory.get_response(trace.id, start), rate_hz).response
        hours = trace.data[: round(3 * HOUR_S * rate_hz)].reshape(3, -1)
        for samples, obspy_db in zip(hours, ppsd.psd_values, strict=True):
            ours = power_spectrum([Run.uniform(samples, rate_hz, 0)], response)
            expected = np.interp(np.log(ours.period_s), np.log(ppsd.period_bin_centers), obspy_db)
            assert ours.power_db == pytest.approx(expected, abs=1)
