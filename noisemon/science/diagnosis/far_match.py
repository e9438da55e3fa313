"""The outcome of a search for a clock error of minutes to hours, and when to believe it."""

import math
from dataclasses import dataclass

from noisemon.science.arrays import Array

FALSE_ALARM_CHANCE = 1e-4
"""The chance that Gaussian noise passes the threshold somewhere in one search.

A station that has lost its match for another reason may be searched a hundred times. Ten times
less raises the threshold by only about 6%.
"""

MIN_PART_SNR = 3.0
"""What each half of the time, and the pairs other than the best, must give on their own.

They are asked about one shift only, at which noise reaches this once in 740 times.
"""

MAX_RIVAL_SHARE = 0.5
"""The most that a rival which is too high for noise may have of the best peak's SNR.

A reference with two equal sides can leave such a rival when the noise comes from one side only.
Higher ones come from what the references do not hold, such as a pulse that repeats, or a passing
source. In records from California in May 2005, one such episode made peaks 41 and 85 s from the
right one, with rivals of 0.55 and more.
"""

_RIVAL_NOISE_CHANCE = 0.1
"""A rival is put down to noise if noise makes one as high in this share of searches.

A larger share would more often delay a weak station's verdict until the next search.
"""


@dataclass(frozen=True)
class FarMatch:
    """The shift at which a station's records best match its pairs' references."""

    error_s: float
    """Stamp minus true time."""
    sign: int
    """-1 if the station is reversed as well, and otherwise 1."""
    snr: float
    """The evidence of all pairs at that shift, over its standard deviation at other shifts."""
    other_sign_snr: float
    """That of the best shift with the other sign, which is half a period away.

    The odds that the data give to `sign` are exp((snr^2 - other_sign_snr^2) / 2).
    """
    rival_snr: float
    """The highest envelope more than a few periods away, without the peak's own side lobes."""
    pair_shares: Array
    """(pairs,), each pair's share of the evidence. They sum to 1, and may be negative."""
    without_best_pair_snr: float
    """What is left without the pair whose loss costs most."""
    weaker_half_snr: float
    """The lower of the SNRs of the first and the second half of the common time."""
    independent_shifts: int
    """How many chances noise had to make a peak."""
    is_beyond_lags: bool
    """Whether the error is larger than the references' largest lag."""

    @property
    def threshold_snr(self) -> float:
        """The SNR that noise passes with FALSE_ALARM_CHANCE."""
        return self._noise_peak_snr(FALSE_ALARM_CHANCE)

    def _noise_peak_snr(self, chance: float) -> float:
        """The SNR x that noise passes, at some shift, with this small chance.

        By Rice's formula, Gaussian noise that crosses zero N times has N exp(-x^2 / 2)
        excursions beyond +-x.
        """
        return math.sqrt(2 * math.log(self.independent_shifts / chance))

    @property
    def stands_out(self) -> bool:
        """Whether the peak is too high for noise, has no equal, and rests on no single event.

        An earthquake or a glitch lies in one half of the time, and a partner's fault in one pair.
        """
        is_high = self.snr >= self.threshold_snr
        noise_snr = self._noise_peak_snr(_RIVAL_NOISE_CHANCE)
        is_alone = self.rival_snr <= max(noise_snr, MAX_RIVAL_SHARE * self.snr)
        is_borne_out = min(self.without_best_pair_snr, self.weaker_half_snr) >= MIN_PART_SNR
        return is_high and is_alone and is_borne_out

    @property
    def is_convincing(self) -> bool:
        """Whether the clock is shown to be wrong by more than the lags.

        Within the lags any two stations correlate, so a peak there may be that of a noisy station
        with a right clock, or of another site's records. The stored correlations judge those.
        """
        return self.stands_out and self.is_beyond_lags
