"""Each channel's noise spectrum, continuity and timing, hour by hour.

`spectrogram(project, channel)` gives the spectra, and its `density()` their probability density.
"""

from noisemon.analyses.channels.hours import measure_new_hours, repair_old_hours
from noisemon.analyses.channels.spectra import Spectrogram, measured_channels, spectrogram
from noisemon.analyses.channels.tables import CHANNEL_HOURS, NOISE
from noisemon.schedule.job import Job, Pace
from noisemon.science.noise import Density, peterson_models

__all__ = [
    "CHANNEL_HOURS", "NOISE", "Density", "Spectrogram", "measured_channels", "peterson_models",
    "spectrogram",
]  # fmt: skip

TABLES = (CHANNEL_HOURS, NOISE)
JOBS = (
    Job(
        "channels",
        "Measure each channel's noise spectrum, continuity and timing for the hour.",
        measure_new_hours,
        every_s=3600,
        order=10,
    ),
    Job(
        "channel_repairs",
        "Measure older hours again after late data or a change of metadata.",
        repair_old_hours,
        every_s=21_600,
        pace=Pace.SLOW,
        order=10,
    ),
)
