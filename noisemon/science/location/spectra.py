"""A surface wave's whitened spectrum, and the Gaussian filters through which two are compared."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import ramp, running_mean
from noisemon.science.geodesy import Point
from noisemon.science.location.measure import EventRecord, Picks, PickSettings
from noisemon.science.location.solution import Wave

_FILTER_WIDTH = 0.16
"""A filter's standard deviation over its centre frequency. That is about the step between the
measured periods. A narrower filter would part them better, but give a longer envelope."""
_FILTER_REACH_SIGMAS = 3
"""A Gaussian's gain is 1% this far from its centre, so higher frequencies are not kept."""
_PADDING_PERIODS = 8
"""Room after the last arrival, in longest periods, so that a filtered wave does not wrap round."""
_WINDOW_PERIODS = 2.5
"""The wave is cut out this far either side of its picks. More would let in more noise, and less
would clip its envelope."""
_FEWEST_SMOOTHED_BINS = 3
"""The narrowest centred mean that smooths at all."""
_WATER_LEVEL = 0.01
"""Whitening lifts no frequency by more than the inverse of this, relative to the strongest."""
_ENVELOPE_OVERSAMPLING = 3
"""Envelopes are computed this much more finely than their band needs, so that straight lines
between the samples follow them."""
_TINY = 1e-300
"""Keeps a flat trace from being divided by zero."""


@dataclass(frozen=True)
class Spectra:
    """One frequency axis for traces whose waves arrive within `length_s` of the origin."""

    pick_settings: PickSettings
    length_s: float

    @cached_property
    def size(self) -> int:
        """The number of samples in a transform."""
        padded_s = self.length_s + _PADDING_PERIODS * self.pick_settings.band_s[1]
        return int(fft.next_fast_len(round(padded_s * self.pick_settings.rate_hz), real=True))

    @cached_property
    def frequency_hz(self) -> Array:
        """From zero up to where the filter of the shortest period has died away."""
        all_hz = fft.rfftfreq(self.size, 1 / self.pick_settings.rate_hz)
        highest_hz = (1 + _FILTER_REACH_SIGMAS * _FILTER_WIDTH) / self.pick_settings.band_s[0]
        return np.asarray(all_hz[all_hz < highest_hz])

    @cached_property
    def gains(self) -> Array:
        """The filters, (periods, frequencies): exp(-((f T - 1) / width) ** 2 / 2) at period T."""
        relative_frequency = self.frequency_hz * self.pick_settings.periods_s[:, None]
        sigmas = (relative_frequency - 1) / _FILTER_WIDTH
        return np.asarray(np.exp(-(sigmas**2) / 2))

    def of(self, trace: Array, start_s: float, picks: Picks) -> Array:
        """The whitened spectrum of the part around the picks, with phases counted from time zero.

        `start_s` is the time of the first sample. Whitening makes a filter pass the same
        frequencies of an event as of a stack.
        """
        times_s = start_s + np.arange(len(trace)) / self.pick_settings.rate_hz
        taper, window_s = self._taper(times_s, picks)
        first_sample = int(np.argmax(taper > 0))
        wave = (trace * taper)[first_sample:].astype(float)
        spectrum = fft.rfft(wave, self.size)[: len(self.frequency_hz)]

        # A window resolves frequencies no closer than the inverse of its length.
        smoothed_bins = max(round(self._span_s / window_s), _FEWEST_SMOOTHED_BINS)
        amplitude = running_mean(np.abs(spectrum), smoothed_bins)
        delay = np.exp(-2j * np.pi * self.frequency_hz * times_s[first_sample])
        return np.asarray(spectrum * delay / (amplitude + _WATER_LEVEL * amplitude.max() + _TINY))

    def of_record(self, record: EventRecord, wave: Wave, epicentre: Point, picks: Picks) -> Array:
        """The same for the component of an event's record on which the picks were made."""
        trace = record.trace(wave, epicentre)
        assert trace is not None, "a wave that was picked has its component"
        return self.of(trace, record.start_s, picks)

    def envelopes(self, spectrum: Array, times_s: Array) -> Array:
        """The envelope through each filter, scaled to a peak of 1 among the times asked for.

        `times_s` and the result are (periods, times).
        """
        count = fft.next_fast_len(_ENVELOPE_OVERSAMPLING * len(spectrum))
        # Without negative frequencies, the inverse transform is the analytic signal.
        sampled = np.abs(fft.ifft(self.gains * spectrum, count))

        whole, fraction = np.divmod(times_s / self._span_s * count, 1)
        index = whole.astype(int)
        rows = np.arange(len(sampled))[:, None]
        before = sampled[rows, index % count]
        after = sampled[rows, (index + 1) % count]
        envelopes = (1 - fraction) * before + fraction * after
        return np.asarray(envelopes / (envelopes.max(axis=1, keepdims=True) + _TINY))

    @property
    def _span_s(self) -> float:
        """The time after which a transform repeats."""
        return self.size / self.pick_settings.rate_hz

    def _taper(self, times_s: Array, picks: Picks) -> tuple[Array, float]:
        """A window around the picks whose edges are one longest period wide, and its length."""
        period_s = self.pick_settings.periods_s[picks.good]
        pick_s = picks.time_s[picks.good]
        opens_s = (pick_s - _WINDOW_PERIODS * period_s).min()
        closes_s = (pick_s + _WINDOW_PERIODS * period_s).max()
        inside_s = np.minimum(times_s - opens_s, closes_s - times_s)
        return ramp(inside_s / period_s.max()), closes_s - opens_s


def peak_position(values: Array) -> Array:
    """The fractional index of each row's greatest value, or NaN where that is at an end.

    It is the vertex of the parabola through the greatest value and its two neighbours.
    """
    greatest = values.argmax(axis=-1, keepdims=True)
    inner = greatest.clip(1, values.shape[-1] - 2)
    before = np.take_along_axis(values, inner - 1, -1)
    peak = np.take_along_axis(values, inner, -1)
    after = np.take_along_axis(values, inner + 1, -1)
    curvature = before - 2 * peak + after
    offset = (before - after) / np.minimum(2 * curvature, -_TINY)
    return np.where(greatest == inner, inner + offset, np.nan)[..., 0]
