"""Each channel's noise spectrum, continuity and timing, hour by hour."""

from noisemon.analyses.channels.faint import DEAD_DB
from noisemon.analyses.channels.gaps import Gap, station_gaps
from noisemon.analyses.channels.packing import OCTAVES, octave_steps, unpack_spectra
from noisemon.analyses.channels.revisions import repair_count, revised_stations
from noisemon.analyses.channels.tables import CHANNEL_HOURS, NOISE, ChannelHour, Mark, OctavePower

__all__ = [
    "CHANNEL_HOURS",
    "DEAD_DB",
    "NOISE",
    "OCTAVES",
    "ChannelHour",
    "Gap",
    "Mark",
    "OctavePower",
    "octave_steps",
    "repair_count",
    "revised_stations",
    "station_gaps",
    "unpack_spectra",
]
