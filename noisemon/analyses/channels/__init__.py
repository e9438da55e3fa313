"""Each channel's noise spectrum, continuity and timing, hour by hour."""

from noisemon.analyses.channels.spectra import Spectrogram, measured_channels, spectrogram
from noisemon.analyses.channels.tables import CHANNEL_HOURS, NOISE

__all__ = ["CHANNEL_HOURS", "NOISE", "Spectrogram", "measured_channels", "spectrogram"]
