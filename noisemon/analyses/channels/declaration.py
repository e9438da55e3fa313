"""Each channel's noise spectrum, continuity and timing, hour by hour.

`spectrogram(project, channel)` gives the spectra, and its `density()` their probability density.
"""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.channels.hours import measure_new_hours, repair_old_hours
from noisemon.analyses.channels.plots import PLOTS
from noisemon.analyses.channels.tables import CHANNEL_HOURS, NOISE
from noisemon.schedule.job import Job, Pace

TABLES = (CHANNEL_HOURS, NOISE)
JOBS = (
    Job(
        "channels",
        "Measure each channel's noise spectrum, continuity and timing for the hour.",
        measure_new_hours,
        every_s=3600,
    ),
    Job(
        "channel_repairs",
        "Measure older hours again after late data or a change of metadata.",
        repair_old_hours,
        every_s=21_600,
        pace=Pace.SLOW,
    ),
)

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
    plots=PLOTS,
)
