"""What the overview adds to the product. It stores nothing: its tables are computed on demand."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.overview.page import OVERVIEW_PAGE
from noisemon.analyses.overview.service import DAEMON_STATES, DISK, PROGRESS
from noisemon.analyses.overview.service_metrics import service_metrics
from noisemon.analyses.overview.station_map import STATION_MAP
from noisemon.analyses.overview.station_metrics import station_metrics
from noisemon.analyses.overview.station_page import STATION_PAGE
from noisemon.analyses.overview.stations import STATIONS

ANALYSIS = Analysis(
    tables=[STATIONS, DAEMON_STATES, PROGRESS, DISK],
    plots=[STATION_MAP],
    pages=[OVERVIEW_PAGE, STATION_PAGE],
    metrics=[service_metrics, station_metrics],
)
