"""The web application."""

import importlib
import pkgutil
import sqlite3

from fastapi import FastAPI, Request
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import JSONResponse

from noisemon import __version__
from noisemon.errors import InputError, NoisemonError, NotEnoughDataError
from noisemon.store.project import Project
from noisemon.web import api, dashboard, metrics
from noisemon.web.access import project_token, reading_needs_token
from noisemon.web.guard import Guard


def create_app(project: Project) -> FastAPI:
    guarded, token = reading_needs_token(project), project_token(project)
    app = FastAPI(
        title="noisemon",
        version=__version__,
        summary="Tables, correlations and alerts of one project.",
        docs_url=None,
        redoc_url=None,
    )
    app.state.project, app.state.token = project, token
    app.add_middleware(GZipMiddleware, compresslevel=1)
    app.add_middleware(Guard, web=project.settings.web, token=token if guarded else None)
    for kind in (NoisemonError, sqlite3.OperationalError):
        app.add_exception_handler(kind, _explain)
    for found in pkgutil.iter_modules(api.__path__, f"{api.__name__}."):
        if router := getattr(importlib.import_module(found.name), "router", None):
            app.include_router(router, prefix="/api/v1")
    app.include_router(metrics.router)
    app.include_router(dashboard.router)
    return app


async def _explain(_: Request, error: Exception) -> JSONResponse:
    status = 400 if isinstance(error, InputError) else 503
    return JSONResponse(
        {"detail": str(error)}, 404 if isinstance(error, NotEnoughDataError) else status
    )
