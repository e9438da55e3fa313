"""Events in and out as QuakeML.

The analysis is imported inside the routes, so that this module loads in a product without it.
"""

from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from noisemon.errors import InputError, NotEnoughDataError
from noisemon.formats.quakeml import join_quakeml
from noisemon.times import EARLIEST, LATEST, parse_time
from noisemon.web.access import NEEDS_TOKEN, TheProject

ANALYSIS = "events"

router = APIRouter(tags=["events"])

_MOST_EVENTS = 1000
"""A reply is built in memory, so it holds no more events than this."""
_QUAKEML = {"content": {"application/xml": {"schema": {"type": "string"}}}}
"""How OpenAPI describes a body of QuakeML."""


@router.post(
    "/events",
    status_code=HTTPStatus.ACCEPTED.value,
    dependencies=[NEEDS_TOKEN],
    summary="Hand in events, revisions or withdrawals as QuakeML",
    openapi_extra={"requestBody": {"required": True, **_QUAKEML}},
)
async def post_events(request: Request, project: TheProject) -> dict[str, list[str]]:
    """Answers with the ids that were accepted, and with what is wrong with any other events."""
    from noisemon.analyses.events.inbox import hand_in

    # Reading QuakeML is slow, and must not hold up other requests.
    events, problems = await run_in_threadpool(hand_in, project, await request.body())
    return {"accepted": [event.entry.event_id for event in events], "rejected": problems}


@router.get(
    "/events/quakeml",
    summary="Relocated events as QuakeML, with the new origins beside the catalogue's",
    response_class=Response,
    responses={HTTPStatus.OK.value: _QUAKEML},
)
def quakeml(
    project: TheProject,
    event_id: str | None = None,
    start: Annotated[str | None, Query(description="ISO 8601, UTC")] = None,
    end: Annotated[str | None, Query(description="ISO 8601, UTC")] = None,
) -> Response:
    """The event with that id, or without one all the relocated events from start to end."""
    from noisemon.analyses.events.export import located_between, relocated_documents

    start_ns = parse_time(start) if start else EARLIEST
    end_ns = parse_time(end) if end else LATEST
    event_ids = [event_id] if event_id else located_between(project, start_ns, end_ns)
    if len(event_ids) > _MOST_EVENTS:
        raise InputError(f"that is over {_MOST_EVENTS} events; narrow it with start and end")
    documents = relocated_documents(project, event_ids)
    if event_id and not documents:
        raise NotEnoughDataError("no event with that id has been relocated")
    return Response(join_quakeml(documents), media_type="application/xml")
