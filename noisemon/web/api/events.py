"""Events in and out as QuakeML."""

import secrets
import time
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from noisemon.analyses.events.export import located_between, relocated_documents
from noisemon.analyses.events.folder import subfolder, write_whole
from noisemon.analyses.events.intake import read_events
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.formats.quakeml import join_quakeml, split_quakeml
from noisemon.store.project import Project
from noisemon.times import EARLIEST, LATEST, parse_time
from noisemon.web.access import NEEDS_TOKEN, TheProject

router = APIRouter(tags=["events"])

_MOST_EVENTS = 1000
_QUAKEML = {"content": {"application/xml": {"schema": {"type": "string"}}}}


@router.post(
    "/events",
    status_code=202,
    dependencies=[NEEDS_TOKEN],
    summary="Hand in events, revisions or withdrawals as QuakeML",
    openapi_extra={"requestBody": {"required": True, **_QUAKEML}},
)
async def post_events(request: Request, project: TheProject) -> dict[str, list[str]]:
    return await run_in_threadpool(_hand_in, project, await request.body())


def _hand_in(project: Project, content: bytes) -> dict[str, list[str]]:
    """The analyse daemon takes them from the watched folder."""
    entries = split_quakeml(content, "the request")
    if len(entries) > _MOST_EVENTS:
        raise InputError(f"the request holds {len(entries)} events; send {_MOST_EVENTS} at most")
    events, problems = read_events(entries, "the request")
    if not events:
        raise InputError("; ".join(problems[:10]) or "the request holds no events")
    path = subfolder(project, "inbox") / f"posted-{time.time_ns()}-{secrets.token_hex(4)}.xml"
    write_whole(path, join_quakeml(event.entry.document for event in events))
    return {"accepted": [event.entry.event_id for event in events], "rejected": problems}


@router.get(
    "/events/quakeml",
    summary="Relocated events as QuakeML, with the new origins beside the catalogue's",
    response_class=Response,
    responses={200: _QUAKEML},
)
def quakeml(
    project: TheProject,
    event_id: str | None = None,
    start: Annotated[str | None, Query(description="ISO 8601, UTC")] = None,
    end: Annotated[str | None, Query(description="ISO 8601, UTC")] = None,
) -> Response:
    span = parse_time(start) if start else EARLIEST, parse_time(end) if end else LATEST
    event_ids = [event_id] if event_id else located_between(project, *span)
    if len(event_ids) > _MOST_EVENTS:
        raise InputError(f"that is over {_MOST_EVENTS} events; narrow it with start and end")
    documents = relocated_documents(project, event_ids)
    if event_id and not documents:
        raise NotEnoughDataError("no event with that id has been relocated")
    return Response(join_quakeml(documents), media_type="application/xml")
