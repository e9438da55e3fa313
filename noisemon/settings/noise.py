"""Noise spectra and the alerts on them."""

from pydantic import Field, PositiveFloat, PositiveInt

from noisemon.settings.section import Range, Section


class NoiseSettings(Section):
    threshold_db: PositiveFloat = 6
    """Alert when a band departs from its baseline by this much more than the neighbours do."""
    window_h: int = Field(6, ge=2, le=72)
    """How many hours the departure must last. A restless band may need four times as many."""
    band_s: Range = (0.03, 128.0)
    """Only octaves within these periods raise alerts."""
    baseline_days: int = Field(14, ge=2, le=31)
    """How many days make a baseline. The first verdict needs one day of them."""
    neighbours: PositiveInt = 8
    """With how many of the nearest like channels a channel is compared."""
    network_db: PositiveFloat = 10
    """A rise of the whole network by this much gives one notice."""
    onl_db: PositiveFloat = 6
    """Alert when ONL over signal changes by this much more in a station's pairs than in others."""
