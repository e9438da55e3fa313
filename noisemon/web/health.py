"""Probes for a load balancer or a container runtime. They need no token and tell no detail."""

import sqlite3

from fastapi import APIRouter
from fastapi.responses import JSONResponse

from noisemon.errors import NoisemonError
from noisemon.web.access import TheProject

router = APIRouter(tags=["probes"])


@router.get("/healthz", summary="The server is alive")
async def health() -> dict[str, str]:
    return {"status": "ok"}


@router.get("/readyz", summary="The store can be read", responses={503: {}})
def readiness(project: TheProject) -> JSONResponse:
    try:
        for part in (project.metadata, project.results, project.streams, project.stacks()):
            part.db.value("select count(*) from state")
    except (NoisemonError, OSError, sqlite3.Error):
        return JSONResponse({"status": "the store cannot be read"}, 503)
    return JSONResponse({"status": "ok"})
