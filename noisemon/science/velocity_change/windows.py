"""dv/v by moving-window cross-spectra: the advance in each window of lag, then a line."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from noisemon.science.arrays import TINY, Array
from noisemon.science.filters import running_mean
from noisemon.science.lag_windows import LagWindows
from noisemon.science.velocity_change.comparison import Comparison
from noisemon.science.velocity_change.slope import Slope, normal_equation

_HOP_PERIODS = 4
"""Windows are this many of the band's central periods apart, and twice as long. Longer ones would
resolve frequency better, and lag worse."""

_MIN_HOP_SAMPLES = 4
"""A window of twice this still has five frequencies to smooth and fit."""

_SMOOTHED_BINS = 3
"""Cross-spectra are averaged over this many frequencies, the width of the taper's main lobe."""

_MAX_PHASE_SIGMA_RAD = 0.5
"""A window whose phase is less certain is left out, since noise could wrap it past half a turn."""


def by_moving_windows(lag_windows: LagWindows, traces: Comparison, lag_weight: Array) -> Slope:
    """dv/v of the current stacks against the references; NaN where no window is clear enough.

    `lag_weight` is (pairs, lags): the inverse variance of the advance at each lag, in 1/s^2.
    """
    hop = _hop_samples(lag_windows)
    advance_s = _advances_s(traces, hop, lag_windows.rate_hz)

    # The squares of the overlapping tapers sum to 1, so they share out each lag's weight.
    shares = _windows(lag_weight, hop) * _sine_taper(hop) ** 2
    weight = shares.sum(axis=2)
    window_lags_s = _windows(lag_windows.lags_s[None], hop)
    centre_s = (shares * window_lags_s).sum(axis=2) / (weight + TINY)
    least_weight = (traces.omega[:, None] / _MAX_PHASE_SIGMA_RAD) ** 2
    weight = weight * (weight > least_weight)

    equation = normal_equation(centre_s, weight, weight * advance_s, traces.omega)
    has_slope = np.any(weight * centre_s != 0, axis=1)
    information = np.where(has_slope, equation.information, np.nan)
    return equation._replace(information=information).solve()


def _hop_samples(lag_windows: LagWindows) -> int:
    """Half the length of a window, which must fit into one side of the trace."""
    central_period_s = np.sqrt(np.prod(lag_windows.bands_s[0]))
    hop = _HOP_PERIODS * central_period_s * lag_windows.rate_hz
    return int(np.clip(hop, _MIN_HOP_SAMPLES, lag_windows.max_lag_samples // 2))


def _advances_s(traces: Comparison, hop: int, rate_hz: float) -> Array:
    """(pairs, windows): the slope of the cross-spectral phase against angular frequency.

    Each stack is crossed with the template, and the reference's phase is taken from the current
    one's. Whatever the filter has done to the template then cancels.
    """
    template_spectra = _window_spectra(traces.template, hop)
    current_cross = _smoothed(_window_spectra(traces.current, hop) * template_spectra.conj())
    reference_cross = _smoothed(_window_spectra(traces.reference, hop) * template_spectra.conj())
    phase_rad = np.angle(current_cross * reference_cross.conj())
    weight = np.abs(current_cross)
    omega = 2 * np.pi * fft.rfftfreq(2 * hop, 1 / rate_hz)
    # This is weighted least squares for phase = omega * advance.
    return np.asarray((weight * phase_rad) @ omega / (weight @ omega**2 + TINY))


def _window_spectra(traces: Array, hop: int) -> Array:
    return np.asarray(fft.rfft(_windows(traces, hop) * _sine_taper(hop)))


def _windows(traces: Array, hop: int) -> Array:
    """(pairs, windows, 2 * hop): windows that overlap by half, with zeros beyond the ends."""
    padded = np.pad(traces, ((0, 0), (hop, hop)))
    return sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop]


def _sine_taper(hop: int) -> Array:
    sample_centres = np.arange(2 * hop) + 1 / 2
    return np.sin(np.pi * sample_centres / (2 * hop)).astype(np.float32)


def _smoothed(spectra: Array) -> Array:
    real = running_mean(spectra.real, _SMOOTHED_BINS)
    imaginary = running_mean(spectra.imag, _SMOOTHED_BINS)
    return real + 1j * imaginary
