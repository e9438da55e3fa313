"""Take in a catalogue's events, and relocate the shallow ones against the stacks."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.events.agenda import relocate_past, relocate_promptly
from noisemon.analyses.events.checks import CHECKS, PROSPECTS
from noisemon.analyses.events.page import PAGES
from noisemon.analyses.events.plots import PLOTS
from noisemon.analyses.events.self_test import run_self_test
from noisemon.analyses.events.service import poll_if_due
from noisemon.analyses.events.tables import STORED
from noisemon.schedule.job import Job, Pace

TABLES = (*STORED, PROSPECTS)
JOBS = (
    Job(
        "event_service",
        "Ask the FDSN event service for new, revised and withdrawn events.",
        poll_if_due,
        every_s=2,
        pace=Pace.WALL,
    ),
    Job(
        "events",
        "Take in the watched folder, and relocate each event once its waves have been recorded.",
        relocate_promptly,
        every_s=3,
        pace=Pace.WALL,
        after=("event_service",),
    ),
    Job(
        "past_events",
        "Take in all events and relocate those that are due, for a project without daemons.",
        relocate_past,
        every_s=86400,
        pace=Pace.SLOW,
    ),
    Job(
        "location_test",
        "Locate stations as if they were events, to learn the network's accuracy.",
        run_self_test,
        every_s=86400,
        pace=Pace.SLOW,
    ),
)

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
    plots=PLOTS,
    pages=PAGES,
    checks=CHECKS,
)
