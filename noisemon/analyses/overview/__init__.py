"""The state of every station, and of the service."""

from noisemon.analyses.overview.freshness import heard, is_current
from noisemon.analyses.overview.service import (
    DAEMON_STATES,
    DISK,
    PROGRESS,
    DaemonState,
    DaemonStatus,
    DiskSpace,
    Progress,
    daemon_rows,
)
from noisemon.analyses.overview.stations import STATIONS, StationState, StationStatus
from noisemon.analyses.overview.status import StatusLine, status_lines

__all__ = [
    "DAEMON_STATES",
    "DISK",
    "PROGRESS",
    "STATIONS",
    "DaemonState",
    "DaemonStatus",
    "DiskSpace",
    "Progress",
    "StationState",
    "StationStatus",
    "StatusLine",
    "daemon_rows",
    "heard",
    "is_current",
    "status_lines",
]
