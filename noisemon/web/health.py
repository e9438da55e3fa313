"""Probes for a load balancer or a container runtime. They need no token and tell no detail."""

import sqlite3
from http import HTTPStatus

from fastapi import APIRouter
from fastapi.responses import JSONResponse

from noisemon.errors import NoisemonError
from noisemon.web.access import TheProject

router = APIRouter(tags=["probes"])


@router.get("/healthz", summary="The server is alive")
async def health() -> dict[str, str]:
    """It answers as long as the server does."""
    return {"status": "ok"}


@router.get(
    "/readyz", summary="The store can be read", responses={HTTPStatus.SERVICE_UNAVAILABLE: {}}
)
def readiness(project: TheProject) -> JSONResponse:
    """Every database that the pages need is opened and read."""
    try:
        for part in (project.metadata, project.results, project.streams, project.stacks()):
            part.db.probe()
    except (NoisemonError, OSError, sqlite3.Error):
        return JSONResponse({"status": "the store cannot be read"}, HTTPStatus.SERVICE_UNAVAILABLE)
    return JSONResponse({"status": "ok"})
