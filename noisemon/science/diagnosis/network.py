"""All that the diagnosis is told about a network, apart from its data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.geodesy import geodesics
from noisemon.times import DAY, HOUR

RING_DAYS = 3
"""The newest days are remembered tick by tick. A sudden change is looked for that far back."""

_LEAST_RING_TICKS = 6
"""Where a tick is a day, this leaves room for a change and for some ticks before it."""

SHORT_HOURS = 3
"""The shortest stack. One hour is too noisy on most networks to be worth a row."""

_BLURRING_CYCLES = 1 / 9
"""An error of this much of a cycle would blur the references if it were left in."""

_LEVEL_BANDS = 5
"""Noise levels are compared at so many periods. Each spans an octave, so more would add little."""

_EDGE_MARGIN = 1.2
"""The outer ones lie this factor inside the band, which may reach to the Nyquist period."""


@dataclass(frozen=True)
class Network:
    """`lat`, `lon` and `trusted` are (stations,). A trusted station's clock is known to be good."""

    layout: Layout
    lat: Array
    lon: Array
    trusted: Array
    tick_ns: int = HOUR
    reference_days: int = 30
    """A pair's reference stops growing at this length, so that it cannot follow a drift."""
    threshold_s: float = 0.2
    """A smaller clock error is no fault."""
    synchronised_ns: Mapping[int, int] = field(default_factory=dict)
    """By station, when a clock that runs free was last known to be right."""

    @property
    def day_ticks(self) -> int:
        """The length of a day."""
        return max(round(DAY / self.tick_ns), 1)

    @property
    def ring_ticks(self) -> int:
        """How many ticks are remembered one by one."""
        return max(RING_DAYS * self.day_ticks, _LEAST_RING_TICKS)

    @property
    def reference_ticks(self) -> int:
        """The length of a full reference."""
        return self.reference_days * self.day_ticks

    @property
    def least_error_s(self) -> float:
        """The clock error that is worth following. At short periods it is under the threshold."""
        middle_period_s = np.sqrt(np.prod(self.layout.lag_windows.bands_s[0]))
        return float(min(self.threshold_s, _BLURRING_CYCLES * middle_period_s))

    @property
    def runs_free(self) -> Array:
        """(stations,): the clocks that are said to have no time source, if any other has one."""
        listed = self.layout.mask(list(self.synchronised_ns)) & ~self.trusted
        return np.asarray(listed & (~listed).any())

    @property
    def level_periods_s(self) -> Array:
        """The periods at which noise levels are compared, from the shortest."""
        shortest_s, longest_s = self.layout.lag_windows.bands_s[0]
        return np.geomspace(shortest_s * _EDGE_MARGIN, longest_s / _EDGE_MARGIN, _LEVEL_BANDS)

    @cached_property
    def heading_deg(self) -> Array:
        """(pairs, sides): the azimuth towards which each side's waves travel."""
        a = self.layout.a
        b = self.layout.b
        paths = geodesics(self.lat[a], self.lon[a], self.lat[b], self.lon[b])
        return np.stack([paths.back_azimuth_deg, paths.azimuth_deg], axis=1)

    def ticks(self, hours: float) -> int:
        """That many hours as a number of ticks, at least one."""
        return max(round(hours * HOUR / self.tick_ns), 1)

    def middles_ns(self, ticks: Array) -> Array:
        """The time in the middle of each tick."""
        return np.asarray(np.asarray(ticks, np.int64) * self.tick_ns + self.tick_ns // 2)
