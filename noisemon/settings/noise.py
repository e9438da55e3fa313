"""Noise spectra and the alerts on them."""

from pydantic import Field, PositiveFloat, PositiveInt

from noisemon.settings.section import LONGEST_MONTH_DAYS, Range, Section
from noisemon.times import HOURS_PER_DAY

_LONGEST_WINDOW_H = 3 * HOURS_PER_DAY
"""A longer window would average out more weather, but delay the alert by as much."""


class NoiseSettings(Section):
    """[noise]: when a change in a station's noise raises an alert."""

    threshold_db: PositiveFloat = 6
    """Alert when a band departs from its baseline by this much more than the neighbours do."""
    window_h: int = Field(6, ge=2, le=_LONGEST_WINDOW_H)
    """How many hours the departure must last. A restless band may need four times as many."""
    band_s: Range = (0.03, 128.0)
    """Only octaves within these periods raise alerts."""
    baseline_days: int = Field(14, ge=2, le=LONGEST_MONTH_DAYS)
    """How many days make a baseline. The first verdict needs one day of them."""
    neighbours: PositiveInt = 8
    """With how many of the nearest like channels a channel is compared."""
    network_db: PositiveFloat = 10
    """A rise of the whole network by this much gives one notice."""
    onl_db: PositiveFloat = 6
    """Alert when ONL over signal changes by this much more in a station's pairs than in others."""
