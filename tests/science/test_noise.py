import numpy as np
import obspy
import pytest
from obspy.signal import PPSD
from obspy.signal.spectral_estimation import get_nhnm, get_nlnm

from noisemon.errors import NotEnoughDataError
from noisemon.formats.responses import tabulate
from noisemon.science.continuity import continuity
from noisemon.science.noise import density, peterson_models, power_spectrum
from noisemon.science.runs import Run
from noisemon.science.sensors import Response
from noisemon.times import HOUR, SECOND
from tests.support import field_data


@pytest.mark.parametrize(
    ("rate_hz", "sigma", "offset"), [(1, 50, 0), (18.8, 3, 8e8), (100, 1e-9, 0)]
)
def test_white_noise_has_its_analytic_density(rate_hz, sigma, offset):
    samples = offset + sigma * np.random.default_rng(0).normal(size=round(3600 * rate_hz))
    found = power_spectrum([Run.uniform(samples, rate_hz, 0)])
    short = found.period_s < 16
    assert found.power_db[short] == pytest.approx(10 * np.log10(2 * sigma**2 / rate_hz), abs=1)
    assert found.period_s[0] / 2**0.5 >= 1.99 / rate_hz


def test_a_flat_velocity_response_gives_acceleration():
    runs = [Run.uniform(np.random.default_rng(1).normal(size=72_000), 20.0, 0)]
    flat = Response(np.array([0.0, 10.0]), np.full(2, 1e9), np.zeros(2))
    counts, motion = power_spectrum(runs), power_spectrum(runs, flat)
    expected = 20 * np.log10(2 * np.pi / motion.period_s / 1e9)
    assert motion.power_db - counts.power_db == pytest.approx(expected, abs=0.9)


def test_no_segment_spans_a_gap():
    noise = np.random.default_rng(2).normal(size=1700)
    runs = [Run.uniform(noise, 1.0, 0), Run.uniform(noise + 1e6, 1.0, 1900 * SECOND)]
    assert power_spectrum(runs).power_db.max() < 6
    with pytest.raises(NotEnoughDataError):
        power_spectrum(runs[:1])


@pytest.mark.parametrize(("name", "files"), [("california", "mseed/*"), ("norway", "sds/**/*.250")])
def test_spectra_agree_with_obspy(name, files):
    inventory = obspy.read_inventory(field_data(name) / "stations.xml")
    paths = sorted(field_data(name).glob(files))
    traces = [t for path in paths[-4:][:: 4 if len(paths) > 4 else 1] for t in obspy.read(path)]
    traces = [trace for trace in traces if trace.stats.npts > 40_000]
    assert len(traces) >= 4
    for trace in traces:
        rate, start = trace.stats.sampling_rate, trace.stats.starttime
        ppsd = PPSD(trace.stats, inventory, overlap=0)
        ppsd.add(trace.slice(start, start + 3 * 3600 + 5))
        response = tabulate(inventory.get_response(trace.id, start), rate).response
        hours = trace.data[: round(3 * 3600 * rate)].reshape(3, -1)
        for samples, theirs in zip(hours, ppsd.psd_values, strict=True):
            ours = power_spectrum([Run.uniform(samples, rate, 0)], response)
            theirs = np.interp(np.log(ours.period_s), np.log(ppsd.period_bin_centers), theirs)
            assert ours.power_db == pytest.approx(theirs, abs=1)


def test_peterson_models_are_those_that_obspy_ships():
    for k, (period_s, power_db) in enumerate((get_nlnm(), get_nhnm())):
        inside = (period_s > 0.1) & (period_s < 1e5)
        assert peterson_models(period_s[inside])[k] == pytest.approx(power_db[inside], abs=0.1)
    assert np.isnan(peterson_models([0.05, 2e5])).all()


def test_density_counts_hours_and_leaves_out_gaps():
    power_db = np.array([[-140.2, np.nan], [-139.9, -120], [-150, -120], [np.nan, np.nan]])
    found = density(np.array([1.0, 2.0]), power_db)
    assert found.hours == 3
    assert found.share[0, found.power_db == -140] == pytest.approx(2 / 3)
    assert found.share[1, found.power_db == -120] == 1


def flow(starts_s, length_s=10):
    starts = np.sort(np.rint(np.array(starts_s) * SECOND).astype(np.int64))
    return continuity(starts, starts + length_s * SECOND, np.full(len(starts), 20.0), 0, HOUR)


def test_small_steps_add_up_as_tears():
    found = flow(np.arange(-1, 360) * 10.001)
    assert (found.availability, found.gaps, found.overlaps) == (1, 0, 0)
    assert found.tear_s == pytest.approx(0.36)


def test_a_gap_is_a_positive_step():
    found = flow([*range(-10, 600, 10), *range(3000, 3600, 10)])
    assert (found.gaps, found.gap_s, found.largest_step_s) == (1, 2400, 2400)
    assert found.availability == pytest.approx(1 / 3)
    assert found.largest_step_ns == 3000 * SECOND


@pytest.mark.parametrize("back_s", [2, 58])
def test_a_step_back_is_one_overlap_however_long_the_records(back_s):
    found = flow([*range(-10, 1800, 10), *range(1800 - back_s, 3600, 10)])
    assert (found.overlaps, found.gaps) == (1, 0)
    assert (found.largest_step_s, found.overlap_s) == pytest.approx((-back_s, back_s))
