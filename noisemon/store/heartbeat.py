"""Signs of life from the daemons, for `status`, the dashboard and the metrics.

Each is a small file rather than a row, so that a daemon can report a locked or damaged database.
"""

import json
import os
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from noisemon.times import SECOND

DAEMONS = ("ingest", "correlate", "analyse", "serve")
"""Their names, in the order in which data pass through them."""


@dataclass(frozen=True)
class Heartbeat:
    """A daemon's last word. Times are from the wall clock."""

    pid: int
    started_ns: int
    beat_ns: int
    error: str | None = None
    """What last stopped it from working, if it has not worked since."""
    stopped: bool = False
    address: str | None = None
    """The URL at which `serve` listens."""

    @property
    def running(self) -> bool:
        """Whether its process exists, and has not said that it stops."""
        return _process_exists(self.pid) and not self.stopped

    @property
    def age_s(self) -> float:
        """How long ago it was written."""
        return (time.time_ns() - self.beat_ns) / SECOND


def _process_exists(pid: int) -> bool:
    try:
        # Signal 0 is never delivered. It only has the system look for the process.
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        return True  # It belongs to another user.
    return True


def write_heartbeat(state: Path, daemon: str, beat: Heartbeat) -> None:
    """Replace the daemon's heartbeat in the state folder, so that no reader sees half of one."""
    draft = state / f"{daemon}.beat.new"
    draft.write_text(json.dumps(asdict(beat)))
    draft.replace(state / f"{daemon}.beat")


def read_heartbeat(state: Path, daemon: str) -> Heartbeat | None:
    """None if the daemon has never run, or its file cannot be understood."""
    try:
        text = (state / f"{daemon}.beat").read_text()
        return Heartbeat(**json.loads(text))
    except (OSError, ValueError, TypeError):
        return None
