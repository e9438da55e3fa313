import numpy as np
import pytest
from scipy import special

from noisemon.errors import NotEnoughDataError
from noisemon.science.convergence import LagWindows, convergence, slot_sums
from noisemon.science.sources.character import (
    associate,
    expected_snr,
    means_between,
    source_spectra,
)
from noisemon.science.sources.coherency import doubts, fit_coherency
from noisemon.science.stack import combine
from tests.science.sources import fields

PLACES = fields.scattered(20, 200)
DISTANCE_KM = np.abs(fields.baselines(PLACES))
AKI = special.j0(2 * np.pi * fields.FREQUENCY_HZ * DISTANCE_KM[:, None] / 3.2)
GAUGE = LagWindows(fields.RATE_HZ, fields.MAX_LAG, ((2.0, 30.0),), (1.5, 4.5))


@pytest.mark.parametrize(
    ("model", "alpha", "decay"),
    [
        ("near-field", 0.005, lambda x: np.exp(-x)),
        ("far-field", 0.012, lambda x: 1 / special.i0(x)),
    ],
)
def test_attenuation_and_its_model_are_recovered(model, alpha, decay):
    spectra = 0.6 * AKI * decay(alpha * DISTANCE_KM)[:, None]
    best, other = fit_coherency(fields.gather(PLACES, spectra, 0.003), 8.0)
    assert best.model == model
    assert best.alpha_per_km == pytest.approx(alpha, rel=0.1)
    assert best.velocity_km_s == pytest.approx(3.2, rel=0.005)
    assert not doubts(best, contrast=1.2) and doubts(other, contrast=1.2)
    assert not doubts(other, 1.2, known_model=other.model)
    assert "from one direction" in doubts(best, contrast=3)[0]


def test_no_loss_and_no_signal_are_unreliable():
    for spectra, words in ((AKI, "too small"), (0 * AKI, "explains only")):
        best, _ = fit_coherency(fields.gather(PLACES, spectra), 8.0)
        assert words in " ".join(doubts(best, contrast=1))


def test_a_sparse_array_and_a_line_get_reasons():
    for places, words in ((PLACES[:6], "too sparse"), (np.arange(12) * 15 + 0j, "all azimuths")):
        with pytest.raises(NotEnoughDataError, match=words):
            fit_coherency(fields.gather(places, fields.plane_waves(places)), 8.0)


def stacked(hours, signal=1.0):
    ids, seconds = np.arange(len(AKI)), np.full((len(AKI), 1), 3600.0)
    hourly = (
        fields.gather(PLACES, signal * AKI, 0.3, seed).traces[:, None] for seed in range(hours)
    )
    sums = combine(slot_sums(ids, 3600 * each, seconds, DISTANCE_KM, GAUGE) for each in hourly)
    return convergence(sums, DISTANCE_KM, GAUGE, 10), sums.seconds[:, 0]


def test_a_short_stack_forecasts_a_long_one():
    (short, seconds), (long, _) = stacked(6), stacked(36)
    measured = short.onl_snr[:, 0, 0], DISTANCE_KM, seconds
    forecast = expected_snr(measured, (np.array([50.0, 150.0]), np.array([36 * 3600])), GAUGE, 0)
    for distance_km, snr in zip((50, 150), forecast[:, 0, 1], strict=True):
        alike = np.abs(DISTANCE_KM / distance_km - 1) < 0.15
        assert snr == pytest.approx(np.median(long.onl_snr[alike]), rel=0.1)


def test_the_ratio_doubles_when_the_signal_halves():
    ratios = []
    for signal in (2.0, 1.0):
        found, seconds = stacked(8, signal)
        onl, level = source_spectra(found.levels, seconds, DISTANCE_KM, GAUGE).in_band((3, 5))
        ratios.append(np.median(onl / level))
    assert ratios[1] / ratios[0] == pytest.approx(2, rel=0.12)


def test_slow_series_that_are_unrelated_are_rarely_significant():
    rng = np.random.default_rng(0)
    slow = [np.convolve(rng.standard_normal(66), np.ones(7), "valid") for _ in range(400)]
    alarms = [associate(a, b).p_value < 0.05 for a, b in zip(slow[::2], slow[1::2], strict=True)]
    assert np.mean(alarms) < 0.08
    related = associate(slow[0], slow[0] + 0.3 * slow[1])
    assert related.low < np.corrcoef(slow[0], slow[0] + 0.3 * slow[1])[0, 1] < related.high
    assert related.p_value < 0.01


def test_daily_means_skip_blanks_and_take_any_order():
    times, values = np.array([25, 1, 5, 12]), np.array([7, 1, 3, np.nan])
    means = means_between(times, values, np.array([0, 10, 20]), np.array([10, 20, 30]))
    np.testing.assert_array_equal(means, [2, np.nan, 7])
