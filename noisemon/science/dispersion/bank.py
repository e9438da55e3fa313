"""A trace seen through a bank of Gaussian filters: the FTAN image."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.dispersion.gaussians import (
    Filters,
    analytic_signals,
    design_filters,
    signal_fft_size,
)
from noisemon.science.dispersion.shaping import equaliser, narrow_peaks
from noisemon.science.dispersion.trailing import latest_arrival_s, trailing_noise
from noisemon.science.filters import Band

MIN_SAMPLES = 16
MIN_FREQUENCIES = 8
"""The shortest trace and spectrum that are worked on. Fewer leave no room for a peak and noise."""

NOISE_TRAVEL_TIMES = 2
NOISE_PERIODS = 15
"""The trace is cut after the window by this many of the slowest travel times, or of the longest
periods if that is more. More would give a steadier noise level, and cost time."""

PADDING_DURATIONS = 3
MAX_PADDING_TRACES = 2
"""The trace is padded against wrap-around by 3 / width of the lowest filter, after which its
response is down to 1%, but by no more than twice its own length."""

FLANK_WIDTHS = 4
"""The spectrum is kept up to this far above the highest filter, whose gain there is 0.03%."""

WINDOW_MARGIN_PERIODS = 0.25
"""Each filter's window is widened by this on both sides, since a long period times its peak less
sharply. The window never opens before half the earliest group time."""


@dataclass(frozen=True)
class Transform:
    """How a trace becomes a spectrum at `omega`, which ends where the filters do.

    The first `samples` are divided by `scale`, so that single precision serves for any unit, and
    are padded to `fft_size`.
    """

    rate_hz: float
    samples: int
    scale: float
    fft_size: int
    omega: Array

    def spectra(self, traces: Array) -> Array:
        """(..., frequencies) from (..., samples). Phases count from the first sample."""
        scaled = np.asarray(traces[..., : self.samples] / self.scale, np.float32)
        return np.asarray(fft.rfft(scaled, self.fft_size)[..., : len(self.omega)])

    def signals(self, gains: Array, spectrum: Array) -> Array:
        """The (filters, times) analytic signals that these gains make of one spectrum."""
        return analytic_signals(gains, spectrum, self.fft_size, self.samples)

    @property
    def signal_step_s(self) -> float:
        """The time between the samples of those signals."""
        return self.fft_size / signal_fft_size(len(self.omega)) / self.rate_hz


@dataclass(frozen=True)
class Bank:
    """The filters, by ascending frequency, and what they make of one trace.

    Amplitudes are in units of the trace's peak, and have been evened out between the filters.
    """

    centre: Array
    """(filters,) in rad/s. A filter is exp(-(omega - centre)^2 / (2 width^2))."""
    width: Array
    """(filters,) in rad/s."""
    transform: Transform
    gains: Array
    """(filters, frequencies): each Gaussian, times the gains that even out the spectrum."""
    peak_excess: Array
    """(filters,): the highest power that each takes in, over the median of the spectrum nearby."""
    times_s: Array
    """(times,) after the origin."""
    window: Array
    """(filters, times): true where the arrival is sought."""
    last_s: Array
    """(filters,): where each window ends."""
    spectrum: Array
    """(frequencies,): the trace's own, before any gain."""
    signals: Array
    """(filters, times): the analytic signals."""
    envelopes: Array
    """(filters, times): their moduli, which are the FTAN image."""
    noise: Array
    """(filters,): the rms of what trails the window."""

    @property
    def omega(self) -> Array:
        """The frequencies of `gains` and `spectrum`, in rad/s."""
        return self.transform.omega

    @cached_property
    def strongest(self) -> Array:
        """Each filter's highest envelope in its window."""
        return np.asarray((self.envelopes * self.window).max(axis=1))

    def applied_to(self, trace: Array) -> "Bank":
        """The same filters on another trace with the same sampling and unit."""
        spectrum = self.transform.spectra(trace)
        signals = self.transform.signals(self.gains, spectrum)
        envelopes = np.abs(signals)
        noise = trailing_noise(envelopes, self.times_s, self.window, self.last_s, self.width)
        return replace(self, spectrum=spectrum, signals=signals, envelopes=envelopes, noise=noise)

    def with_noise_floor(self, white_rms: Array) -> "Bank":
        """With no less noise than each filter passes of white noise with that rms.

        `white_rms` is (filters,), in the trace's unit, and NaN where it is not known.
        """
        # The gains cover the positive frequencies, and the negative ones pass as much again.
        passed_power = 2 * np.square(self.gains).sum(axis=1) / self.transform.fft_size
        floor = white_rms / self.transform.scale * np.sqrt(passed_power)
        return replace(self, noise=np.fmax(self.noise, floor))


def filter_bank(
    trace: Array, rate_hz: float, start_s: float, band_s: Band, window_s: tuple[float, float]
) -> Bank:
    """The FTAN image of a (samples,) trace across the band.

    `window_s` holds the earliest and latest group time, and `start_s` the first sample's time.
    """
    filters = design_filters(band_s, window_s, rate_hz)
    transform = _plan_transform(trace, rate_hz, start_s, window_s[1], filters)
    spectrum = transform.spectra(trace)
    gains, peak_excess = _shaped_gains(filters, spectrum, transform.omega, window_s[1])
    signals = transform.signals(gains, spectrum)
    envelopes = np.abs(signals)
    times_s = start_s + np.arange(signals.shape[1]) * transform.signal_step_s
    window, last_s = _search_window(times_s, window_s, filters.period_s)
    return Bank(
        centre=filters.centre,
        width=filters.width,
        transform=transform,
        gains=gains,
        peak_excess=peak_excess,
        times_s=times_s,
        window=window,
        last_s=last_s,
        spectrum=spectrum,
        signals=signals,
        envelopes=envelopes,
        noise=trailing_noise(envelopes, times_s, window, last_s, filters.width),
    )


def _plan_transform(
    trace: Array, rate_hz: float, start_s: float, latest_s: float, filters: Filters
) -> Transform:
    """Keep only the samples and frequencies that the filters need."""
    noise_s = max(NOISE_TRAVEL_TIMES * latest_s, NOISE_PERIODS * filters.period_s[0])
    wanted_s = latest_s + noise_s - start_s
    wanted_samples = max(int(wanted_s * rate_hz), MIN_SAMPLES)
    samples = min(len(trace), wanted_samples)
    peak = float(np.abs(trace[:samples]).max())
    scale = peak if peak != 0 else 1.0

    ringing = int(PADDING_DURATIONS * rate_hz / filters.width[0])
    padding = min(ringing, MAX_PADDING_TRACES * samples)
    fft_size = fft.next_fast_len(samples + padding, real=True)

    omega = 2 * np.pi * fft.rfftfreq(fft_size, 1 / rate_hz)
    highest = filters.centre[-1] + FLANK_WIDTHS * filters.width[-1]
    frequencies = max(int(np.searchsorted(omega, highest)), MIN_FREQUENCIES)
    return Transform(rate_hz, samples, scale, fft_size, omega[:frequencies])


def _shaped_gains(
    filters: Filters, spectrum: Array, omega: Array, latest_s: float
) -> tuple[Array, Array]:
    """The filters' gains with the spectrum evened out, and the highest narrow peak in each."""
    peaks = narrow_peaks(spectrum, omega, filters.centre, latest_s)
    gains = filters.gains(omega)
    # The peaks go first, so that the broad shape is measured without them.
    gains *= peaks.damping(omega)
    gains *= equaliser(spectrum, gains, omega, filters.centre)
    return gains, peaks.highest_in(filters)


def _search_window(
    times_s: Array, window_s: tuple[float, float], period_s: Array
) -> tuple[Array, Array]:
    """Where each filter's arrival is sought, as (filters, times), and when each search ends."""
    earliest_s, latest_s = window_s
    margin_s = WINDOW_MARGIN_PERIODS * period_s
    first_s = np.maximum(earliest_s - margin_s, earliest_s / 2)
    last_s = np.minimum(latest_s + margin_s, latest_arrival_s(times_s))
    window = (times_s >= first_s[:, None]) & (times_s <= last_s[:, None])
    return window, last_s
