"""Signs of life from the daemons, for `status`, the dashboard and the metrics."""

import json
import os
import time
from dataclasses import asdict, dataclass
from pathlib import Path

DAEMONS = ("ingest", "correlate", "analyse", "serve")


@dataclass(frozen=True)
class Heartbeat:
    """Times are from the wall clock. `error` is what last stopped it from working, if anything."""

    pid: int
    started_ns: int
    beat_ns: int
    error: str | None = None
    stopped: bool = False
    address: str | None = None

    @property
    def running(self) -> bool:
        try:
            os.kill(self.pid, 0)
        except ProcessLookupError:
            return False
        except PermissionError:
            pass
        return not self.stopped

    @property
    def age_s(self) -> float:
        return (time.time_ns() - self.beat_ns) / 1e9


def write_heartbeat(state: Path, daemon: str, beat: Heartbeat) -> None:
    draft = state / f"{daemon}.beat.new"
    draft.write_text(json.dumps(asdict(beat)))
    draft.replace(state / f"{daemon}.beat")


def read_heartbeat(state: Path, daemon: str) -> Heartbeat | None:
    try:
        return Heartbeat(**json.loads((state / f"{daemon}.beat").read_text()))
    except (OSError, ValueError, TypeError):
        return None
