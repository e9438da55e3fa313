import numpy as np
import pytest
from scipy import special

from noisemon.errors import NotEnoughDataError
from noisemon.science.sources.coherency import fit_coherency, reasons_unreliable
from tests.science.sources import fields

PERIOD_S = 8.0
VELOCITY_KM_S = 3.2
PLACES = fields.scattered(20, 200)
DISTANCE_KM = np.abs(fields.baselines(PLACES))


@pytest.fixture(scope="module")
def lossless():
    """The coherency J0(kr) of an even field."""
    return special.j0(2 * np.pi * fields.FREQUENCY_HZ * DISTANCE_KM[:, None] / VELOCITY_KM_S)


@pytest.mark.parametrize(
    ("model", "alpha_per_km", "decay"),
    [
        ("near-field", 0.005, lambda alpha_r: np.exp(-alpha_r)),
        ("far-field", 0.012, lambda alpha_r: 1 / special.i0(alpha_r)),
    ],
)
def test_attenuation_and_its_model_are_recovered(lossless, model, alpha_per_km, decay):
    spectra = 0.6 * lossless * decay(alpha_per_km * DISTANCE_KM)[:, None]
    best, other = fit_coherency(fields.gather(PLACES, spectra, 0.003), PERIOD_S)
    assert best.model == model
    assert best.alpha_per_km == pytest.approx(alpha_per_km, rel=0.1)
    assert best.velocity_km_s == pytest.approx(VELOCITY_KM_S, rel=0.005)
    assert best.curve(best.distance_km) == pytest.approx(best.coherency, abs=0.02)
    assert not reasons_unreliable(best, contrast=1.2)
    assert reasons_unreliable(other, contrast=1.2)
    assert not reasons_unreliable(other, 1.2, known_model=other.model)
    assert "from one direction" in reasons_unreliable(best, contrast=3)[0]


@pytest.mark.parametrize(("signal", "words"), [(1, "too small"), (0, "explains only")])
def test_no_loss_and_no_signal_are_unreliable(lossless, signal, words):
    best, _ = fit_coherency(fields.gather(PLACES, signal * lossless), PERIOD_S)
    assert words in " ".join(reasons_unreliable(best, contrast=1))


@pytest.mark.parametrize(
    ("places", "words"),
    [
        (PLACES[:6], "too sparse"),
        (np.arange(12) * 15 + 0j, "all azimuths"),
        (PLACES / 20, "less than a wavelength"),
    ],
)
def test_a_sparse_array_a_line_and_a_tiny_array_get_reasons(places, words):
    with pytest.raises(NotEnoughDataError, match=words):
        fit_coherency(fields.silent_gather(places), PERIOD_S)
