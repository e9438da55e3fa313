"""What the overview adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.overview import page, station_page
from noisemon.analyses.overview.plots import PLOTS
from noisemon.analyses.overview.service import DAEMON_STATES, DISK, PROGRESS
from noisemon.analyses.overview.stations import STATIONS

ANALYSIS = Analysis(
    tables=(STATIONS, DAEMON_STATES, PROGRESS, DISK),
    plots=PLOTS,
    pages=(*page.PAGES, *station_page.PAGES),
)
