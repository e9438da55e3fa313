"""Run noisemon as an operator would, through its command line, and read its results."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from obspy import UTCDateTime

from benchmarks.drill.scoring import Alert, Findings, Segment

THIS_NOISEMON = (sys.executable, "-m", "noisemon")

_SETTING = "dispersion.enabled=false"
"""No alert depends on dispersion, or on the maps that follow from it, and they are slow."""

_QUOTED_CHARACTERS = 300
"""So much of the end of a failed command's output is reported."""


class ProductError(Exception):
    """A command of noisemon failed."""


@dataclass(frozen=True)
class Product:
    """One installation of noisemon."""

    command: Sequence[str] = THIS_NOISEMON

    def backfill(self, project: Path, inventory: Path, archive: Path) -> None:
        """Make a new project with the settings that `init` chooses, and process the archive."""
        self._run(
            "init", project, "--inventory", inventory, "--archive", archive, "--set", _SETTING
        )
        self._run("backfill", "-c", project, "--workers", "1")

    def findings(self, project: Path, start: UTCDateTime) -> Findings:
        """The project's alerts and clock timelines, with times in seconds since the start."""
        return Findings(
            alerts=[alert_from(row, start) for row in self._show("alerts", project)],
            segments=[segment_from(row, start) for row in self._show("clock_segments", project)],
        )

    def _show(self, table: str, project: Path) -> list[dict[str, Any]]:
        output = self._run("show", table, "-c", project, "--format", "json")
        rows: list[dict[str, Any]] = json.loads(output)
        return rows

    def _run(self, verb: str, *arguments: str | Path) -> str:
        # Scenarios run side by side, so each keeps to one core.
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        words = [*self.command, verb, *arguments]
        done = subprocess.run(words, capture_output=True, text=True, env=environment)
        if done.returncode:
            reason = " ".join(done.stderr[-_QUOTED_CHARACTERS:].split())
            raise ProductError(f"noisemon {verb} exited with {done.returncode}: {reason}")
        return done.stdout


def alert_from(row: dict[str, Any], start: UTCDateTime) -> Alert:
    """Read a row of `noisemon show alerts --format json`."""
    return Alert(
        kind=row["kind"],
        station=row["station"] or None,
        raised_s=UTCDateTime(row["raised"]) - start,
        cleared_s=_seconds_or_none(row["cleared"], start),
    )


def segment_from(row: dict[str, Any], start: UTCDateTime) -> Segment:
    """Read a row of `noisemon show clock_segments --format json`."""
    return Segment(
        station=row["station"],
        onset_s=UTCDateTime(row["onset"]) - start,
        end_s=_seconds_or_none(row["end"], start),
        offset_s=row["offset_s"] or 0.0,
        drift_s_per_day=row["drift_s_per_day"] or 0.0,
    )


def _seconds_or_none(time: str | None, start: UTCDateTime) -> float | None:
    return float(UTCDateTime(time) - start) if time else None
