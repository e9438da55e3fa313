"""A correlation that is to be measured, and what is known of its noise."""

from dataclasses import dataclass

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import travel_window_s
from noisemon.science.filters import Band


@dataclass(frozen=True)
class StackNoise:
    """What is known of a stack's noise beyond the stack itself.

    `parts` is (parts, sides, lags): independent sub-stacks, each with its `share` of the stacked
    time. `white_rms` is, at each of the ascending `period_s`, the rms of white noise with the
    spectral level that ONL predicts for one side of the stack.
    """

    parts: Array
    share: Array
    period_s: Array
    white_rms: Array


@dataclass(frozen=True)
class Correlation:
    """A correlation, with the periods and the slowest and fastest group velocity to search.

    `sides` is (sides, lags from zero): the causal and acausal halves, or one that is folded
    already.
    """

    sides: Array
    rate_hz: float
    distance_km: float
    band_s: Band
    velocity_limits_km_s: tuple[float, float]
    noise: StackNoise | None = None

    @property
    def travel_window_s(self) -> tuple[float, float]:
        """The earliest and latest group time."""
        return travel_window_s(self.distance_km, self.velocity_limits_km_s)

    @property
    def searched_band_s(self) -> Band:
        """The band, less the periods at which even the slowest wave has no room for a crossing."""
        short_s, long_s = self.band_s
        half_cycle_period_s = 2 * self.travel_window_s[1]
        long_s = min(long_s, half_cycle_period_s)
        return short_s, max(long_s, short_s)
