"""Each channel's noise spectrum, continuity and timing, hour by hour."""

from noisemon.analyses.channels.packing import OCTAVES, octave_steps, unpack_spectra
from noisemon.analyses.channels.revisions import repair_count, revised_stations
from noisemon.analyses.channels.tables import CHANNEL_HOURS, NOISE, ChannelHour, Mark, OctavePower

__all__ = [
    "CHANNEL_HOURS",
    "NOISE",
    "OCTAVES",
    "ChannelHour",
    "Mark",
    "OctavePower",
    "octave_steps",
    "repair_count",
    "revised_stations",
    "unpack_spectra",
]
