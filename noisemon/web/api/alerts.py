"""Acknowledge alerts, and begin and end silences."""

import time
from typing import Annotated

from fastapi import APIRouter, HTTPException, Path
from pydantic import BaseModel, ConfigDict, Field

from noisemon.alerts.history import raised_alerts
from noisemon.errors import InputError
from noisemon.store.conditions import col
from noisemon.store.operator import SILENCES
from noisemon.times import LATEST, iso, ns, parse_time
from noisemon.web.access import NEEDS_TOKEN, TheProject

router = APIRouter(tags=["changes"], dependencies=[NEEDS_TOKEN])

Number = Annotated[int, Path(ge=0, le=2**62)]


class Signature(BaseModel):
    model_config = ConfigDict(extra="forbid")

    by: str = Field("", max_length=100)
    comment: str = Field("", max_length=2000)


class Silence(Signature):
    station: str = Field("*", min_length=1, max_length=100, description="A pattern, like XX.*")
    kind: str = Field("*", min_length=1, max_length=100, description="A pattern of alert kinds")
    start: str | None = Field(None, max_length=40, description="ISO 8601; by default now")
    end: str | None = Field(None, max_length=40, description="ISO 8601; or give duration_s")
    duration_s: float | None = Field(None, gt=0, le=10 * 366 * 86400)


@router.post("/alerts/{id}/acknowledge", summary="Take note of an alert")
def acknowledge(
    id: Number, project: TheProject, signature: Signature | None = None
) -> dict[str, int | str]:
    if not raised_alerts(project, col("id").equals(id)):
        raise HTTPException(404, f"there is no alert {id}")
    now_ns, signature = time.time_ns(), signature or Signature()
    project.operator.acknowledge(id, now_ns, signature.by, signature.comment)
    return {"id": id, "acknowledged": iso(now_ns)}


@router.post("/silences", status_code=201, summary="Hold back the delivery of matching alerts")
def silence(wanted: Silence, project: TheProject) -> dict[str, int | str]:
    if (wanted.end is None) == (wanted.duration_s is None):
        raise InputError("give either end or duration_s")
    start_ns = parse_time(wanted.start) if wanted.start else time.time_ns()
    lasting_ns = ns(wanted.duration_s or 0)
    end_ns = parse_time(wanted.end) if wanted.end else min(start_ns + lasting_ns, LATEST)
    number = project.operator.silence(
        wanted.station.strip(), wanted.kind.strip(), start_ns, end_ns, wanted.by, wanted.comment
    )
    return {"id": number, "start": iso(start_ns), "end": iso(end_ns)}


@router.delete("/silences/{id}", status_code=204, summary="End a silence now")
def end_silence(id: Number, project: TheProject) -> None:
    if not SILENCES.get(project.operator.db, "id = ?", id):
        raise HTTPException(404, f"there is no silence {id}")
    project.operator.end_silence(id, time.time_ns())
