import numpy as np
import pytest
from scipy import special

from noisemon.errors import NotEnoughDataError
from noisemon.science.convergence import convergence
from noisemon.science.lag_windows import LagWindows
from noisemon.science.sources.character import (
    MeasuredSnr,
    SourceSpectra,
    expected_snr,
    source_spectra,
)
from noisemon.science.stack import combine
from noisemon.science.window_power import slot_sums
from tests.science.sources import fields

HOUR_S = 3600.0
PLACES = fields.scattered(20, 200)
DISTANCE_KM = np.abs(fields.baselines(PLACES))
LAG_WINDOWS = LagWindows(fields.RATE_HZ, fields.MAX_LAG, ((2.0, 30.0),), (1.5, 4.5))


@pytest.fixture(scope="module")
def stack():
    """Stacks some hours of an even field and noise, to their convergence and stacked seconds."""
    coherency = special.j0(2 * np.pi * fields.FREQUENCY_HZ * DISTANCE_KM[:, None] / 3.2)
    clean = fields.gather(PLACES, coherency, noise=0).traces
    silence = np.zeros_like(coherency)
    hourly_noise = [fields.gather(PLACES, silence, 0.3, seed).traces for seed in range(36)]
    pair_ids = np.arange(len(clean))
    seconds = np.full((len(clean), 1), HOUR_S)

    def stack(hours, signal=1.0):
        slots = (HOUR_S * (signal * clean + noise)[:, None] for noise in hourly_noise[:hours])
        sums = combine(
            slot_sums(pair_ids, slot, seconds, DISTANCE_KM, LAG_WINDOWS) for slot in slots
        )
        return convergence(sums, DISTANCE_KM, LAG_WINDOWS, 10), sums.seconds[:, 0]

    return stack


def test_a_short_stack_forecasts_a_long_one(stack):
    short, seconds = stack(hours=6)
    long, _ = stack(hours=36)
    planned_km = np.array([50.0, 150.0])
    measured = MeasuredSnr(short.onl_snr[:, 0, 0], DISTANCE_KM, seconds)
    forecast = expected_snr(measured, planned_km, np.array([36 * HOUR_S]), LAG_WINDOWS, 0)
    for distance_km, median_snr in zip(planned_km, forecast[:, 0, 1], strict=True):
        alike = np.abs(DISTANCE_KM / distance_km - 1) < 0.15
        assert median_snr == pytest.approx(np.median(long.onl_snr[alike]), rel=0.1)


@pytest.mark.parametrize("snr", [1.1, np.nan])
def test_there_is_no_forecast_without_signal(snr):
    distance_km = np.array([100.0])
    seconds = np.array([HOUR_S])
    measured = MeasuredSnr(np.array([snr]), distance_km, seconds)
    with pytest.raises(NotEnoughDataError, match="no signal"):
        expected_snr(measured, distance_km, seconds, LAG_WINDOWS, 0)


def test_the_ratio_doubles_when_the_signal_halves(stack):
    def median_ratio(signal):
        found, seconds = stack(hours=8, signal=signal)
        spectra = source_spectra(found.levels, seconds, DISTANCE_KM, LAG_WINDOWS)
        onl, level = spectra.in_band((3, 5))
        return np.median(onl / level)

    assert median_ratio(1.0) / median_ratio(2.0) == pytest.approx(2, rel=0.12)


def test_a_band_gives_the_rms_of_the_pairs_with_signal_in_it():
    levels = np.array([[1, 7, 99], [0, 0, 99]])
    spectra = SourceSpectra(np.array([3, 4, 8]), onl=2 * levels, signal=levels)
    onl, signal = spectra.in_band((3, 5))
    assert onl.tolist() == [10]
    assert signal.tolist() == [5]
    with pytest.raises(NotEnoughDataError, match="outside"):
        spectra.in_band((12, 24))
