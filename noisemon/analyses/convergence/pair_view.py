"""What the plots of one pair share: the choice of pair, component and band, and the lags shown."""

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.analyses.diagnosis import segments_of
from noisemon.science.arrays import Array
from noisemon.science.filters import bandpass
from noisemon.science.lag_windows import LagWindows
from noisemon.science.stack import Sums
from noisemon.store.project import Project
from noisemon.views.parameters import BAND, COMPONENT, PAIR, band_of, pair_of, stacks_of
from noisemon.views.plot import Chosen

VIEW_PARAMETERS = (*PAIR, COMPONENT, BAND)
"""The parameters from which a PairView is made."""

LAG_MARGIN = 1.15
"""The lags shown reach this many times the end of the signal window, to show a little coda."""

SHOWN_SAMPLES = 700
"""Traces are interpolated up to about this many samples, which is one for each pixel or two."""

MAX_UPSAMPLING = 8
"""With 16 samples in the shortest period that the rate can hold, a trace already looks smooth."""


def in_band(traces: Array, lag_windows: LagWindows, band: int) -> Array:
    """(..., lags) traces in one of the profile's bands. They are in the first already."""
    if band == 0:
        return traces
    return bandpass(traces, lag_windows.rate_hz, lag_windows.bands_s[band])


class PairView:
    """The chosen pair, component and band, over the lags that hold its wave wherever it moved.

    `column` and `band` index the components and the bands, and `faults` are the timing faults of
    both stations. The signal window runs from `signal_start_s` to `signal_end_s` on either side.
    """

    def __init__(self, project: Project, chosen: Chosen) -> None:
        self.stacks = stacks_of(project, chosen)
        self.pair = pair_of(project, chosen)
        self.column = self.stacks.components.index(chosen["component"])
        self.band = band_of(project, chosen)
        station_a = str(self.pair.station_a[0])
        station_b = str(self.pair.station_b[0])
        self.name = f"{station_a} to {station_b}, {chosen['component']}"
        self.faults = [*segments_of(project, station_a), *segments_of(project, station_b)]

        lag_windows = self.stacks.lag_windows
        start_s, end_s = lag_windows.signal_window_s(self.pair.distance_km, self.band)
        self.signal_start_s = float(start_s[0])
        self.signal_end_s = float(end_s[0])

        reach_s = self._reach_s()
        stored_samples = 2 * reach_s * lag_windows.rate_hz
        self._upsampling = int(np.clip(SHOWN_SAMPLES / stored_samples, 1, MAX_UPSAMPLING))
        fine_samples = np.arange(self._upsampling * len(lag_windows.lags_s))
        fine_rate_hz = self._upsampling * lag_windows.rate_hz
        fine_lags_s = lag_windows.lags_s[0] + fine_samples / fine_rate_hz
        self._is_shown = np.abs(fine_lags_s) <= reach_s
        self.lag_s = fine_lags_s[self._is_shown]

    def _reach_s(self) -> float:
        """The largest lag to show. A clock error moves the wave by its own size."""
        moved_s = max((abs(fault.offset_s or 0) for fault in self.faults), default=0)
        max_lag_s = float(self.stacks.lag_windows.lags_s[-1])
        return min(LAG_MARGIN * self.signal_end_s + moved_s, max_lag_s)

    def has_data(self, sums: Sums) -> bool:
        """Whether the pair's sums hold any slot of the chosen component."""
        return bool(sums.slots[:, self.column].any())

    def for_display(self, traces: Array) -> Array:
        """(..., lags) traces in the band, at `lag_s`, each scaled to a peak of 1.

        Empty ones become NaN.
        """
        filtered = in_band(traces, self.stacks.lag_windows, self.band)
        # Padding the spectrum with zeros interpolates without leaving the band.
        fine = scipy.fft.irfft(scipy.fft.rfft(filtered), self._upsampling * traces.shape[-1])
        shown = fine[..., self._is_shown]
        peaks = np.abs(shown).max(axis=-1, keepdims=True)
        return np.asarray(shown / np.where(peaks > 0, peaks, np.nan))
