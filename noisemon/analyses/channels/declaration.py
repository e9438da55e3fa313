"""What the hourly measurement of the channels adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.channels.hours import measure_new_hours, repair_old_hours
from noisemon.analyses.channels.metrics import noise_metrics
from noisemon.analyses.channels.plots import AVAILABILITY_PLOT, DENSITY_PLOT, SPECTROGRAM_PLOT
from noisemon.analyses.channels.tables import CHANNEL_HOURS, NOISE, STALE_HOURS
from noisemon.schedule.job import Job, Pace
from noisemon.times import HOUR_S

REPAIR_EVERY_S = 6 * HOUR_S
"""A station with changed metadata has no noise verdict until its repair, so the wait is hours."""

ANALYSIS = Analysis(
    jobs=[
        Job(
            "channels",
            "Measure each channel's noise spectrum, continuity and timing for the hour.",
            measure_new_hours,
            every_s=HOUR_S,
        ),
        Job(
            "channel_repairs",
            "Measure older hours again after late data or a change of metadata.",
            repair_old_hours,
            every_s=REPAIR_EVERY_S,
            pace=Pace.SLOW,
        ),
    ],
    tables=[CHANNEL_HOURS, NOISE, STALE_HOURS],
    plots=[SPECTROGRAM_PLOT, DENSITY_PLOT, AVAILABILITY_PLOT],
    metrics=[noise_metrics],
)
