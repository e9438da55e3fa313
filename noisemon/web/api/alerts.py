"""Acknowledge alerts, and begin and end silences."""

import time
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path
from pydantic import BaseModel, ConfigDict, Field

from noisemon.alerts.history import raised_alerts
from noisemon.errors import InputError
from noisemon.store.columns import HIGHEST_INTEGER
from noisemon.store.conditions import col
from noisemon.store.operator import SILENCES
from noisemon.times import DAY_S, LATEST, iso, ns, parse_time
from noisemon.web.access import NEEDS_TOKEN, TheProject

router = APIRouter(tags=["changes"], dependencies=[NEEDS_TOKEN])

# Limits on what a request may store.
LONGEST_NAME = 100
LONGEST_COMMENT = 2000
LONGEST_TIME = 40
LONGEST_SILENCE_S = 10 * 366 * DAY_S

Number = Annotated[int, Path(ge=0, le=HIGHEST_INTEGER)]


class Signature(BaseModel):
    """Who makes a change, and why."""

    model_config = ConfigDict(extra="forbid")

    by: str = Field("", max_length=LONGEST_NAME)
    comment: str = Field("", max_length=LONGEST_COMMENT)


class Silence(Signature):
    """Which alerts to hold back, and when, by the wall clock."""

    station: str = Field(
        "*", min_length=1, max_length=LONGEST_NAME, description="A pattern, like XX.*"
    )
    kind: str = Field(
        "*", min_length=1, max_length=LONGEST_NAME, description="A pattern of alert kinds"
    )
    start: str | None = Field(None, max_length=LONGEST_TIME, description="ISO 8601; by default now")
    end: str | None = Field(
        None, max_length=LONGEST_TIME, description="ISO 8601; or give duration_s"
    )
    duration_s: float | None = Field(None, gt=0, le=LONGEST_SILENCE_S)


@router.post("/alerts/{id}/acknowledge", summary="Take note of an alert")
def acknowledge(
    id: Number, project: TheProject, signature: Signature | None = None
) -> dict[str, int | str]:
    """Its reminders stop. It clears only when its cause does."""
    if not raised_alerts(project, col("id").equals(id)):
        raise HTTPException(HTTPStatus.NOT_FOUND, f"there is no alert {id}")
    now_ns = time.time_ns()
    signature = signature or Signature()
    project.operator.acknowledge(id, now_ns, signature.by, signature.comment)
    return {"id": id, "acknowledged": iso(now_ns)}


@router.post(
    "/silences", status_code=HTTPStatus.CREATED, summary="Hold back the delivery of matching alerts"
)
def silence(wanted: Silence, project: TheProject) -> dict[str, int | str]:
    """Alerts are still recorded, and those that outlast the silence are then delivered."""
    if (wanted.end is None) == (wanted.duration_s is None):
        raise InputError("give either end or duration_s")
    start_ns = parse_time(wanted.start) if wanted.start else time.time_ns()
    lasting_ns = ns(wanted.duration_s or 0)
    end_ns = parse_time(wanted.end) if wanted.end else min(start_ns + lasting_ns, LATEST)
    number = project.operator.silence(
        wanted.station.strip(), wanted.kind.strip(), start_ns, end_ns, wanted.by, wanted.comment
    )
    return {"id": number, "start": iso(start_ns), "end": iso(end_ns)}


@router.delete("/silences/{id}", status_code=HTTPStatus.NO_CONTENT, summary="End a silence now")
def end_silence(id: Number, project: TheProject) -> None:
    """The silence stays in the table, with this moment as its end."""
    if not project.table(SILENCES).where(id=id).exists():
        raise HTTPException(HTTPStatus.NOT_FOUND, f"there is no silence {id}")
    project.operator.end_silence(id, time.time_ns())
