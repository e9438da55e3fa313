"""What the relocation of events adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.events.checks import check_relocation, check_service
from noisemon.analyses.events.coverage import LOCATION_COVERAGE
from noisemon.analyses.events.page import EVENTS_PAGE
from noisemon.analyses.events.plots import MISFIT_PLOT, SELF_TEST_PLOT, WAVEFORMS_PLOT
from noisemon.analyses.events.relocation import relocate_past, relocate_promptly
from noisemon.analyses.events.residual_plots import DISPERSION_PLOT, RESIDUALS_PLOT
from noisemon.analyses.events.self_test import run_self_test
from noisemon.analyses.events.service import poll_if_due
from noisemon.analyses.events.tables import (
    AGENDA,
    DOCUMENTS,
    EVENTS,
    FIGURES,
    PROBLEMS,
    RESIDUALS,
    SELF_TEST,
)
from noisemon.schedule.job import Job, Pace
from noisemon.times import DAY_S

_SERVICE_EVERY_S = 2
"""How often it is seen whether a poll is due. `events.poll_s` says how often one is made."""
_EVENTS_EVERY_S = 3
"""Short beside the minutes that an event's waves take. With nothing due, a run costs little."""

ANALYSIS = Analysis(
    jobs=[
        Job(
            "event_service",
            "Ask the FDSN event service for new, revised and withdrawn events.",
            poll_if_due,
            every_s=_SERVICE_EVERY_S,
            pace=Pace.WALL,
        ),
        Job(
            "events",
            "Take in the watched folder, "
            "and relocate each event once its waves have been recorded.",
            relocate_promptly,
            every_s=_EVENTS_EVERY_S,
            pace=Pace.WALL,
            after=("event_service",),
        ),
        Job(
            "past_events",
            "Take in all events and relocate those that are due, for a project without daemons.",
            relocate_past,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
        Job(
            "location_test",
            "Locate stations as if they were events, to learn the network's accuracy.",
            run_self_test,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
    ],
    tables=[EVENTS, RESIDUALS, PROBLEMS, SELF_TEST, AGENDA, DOCUMENTS, FIGURES, LOCATION_COVERAGE],
    plots=[MISFIT_PLOT, WAVEFORMS_PLOT, RESIDUALS_PLOT, DISPERSION_PLOT, SELF_TEST_PLOT],
    pages=[EVENTS_PAGE],
    checks=[check_relocation, check_service],
)
