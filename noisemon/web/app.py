"""The web application."""

import importlib
import pkgutil
import sqlite3

from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import JSONResponse

from noisemon import __version__
from noisemon.analyses.registry import public_tables
from noisemon.errors import InputError, NoisemonError, NotEnoughDataError
from noisemon.store.project import Project
from noisemon.web import api, dashboard, health, metrics
from noisemon.web.access import project_token, reading_needs_token
from noisemon.web.guard import Guard
from noisemon.web.secrets import masked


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
    for kind in (NoisemonError, sqlite3.DatabaseError):
        app.add_exception_handler(kind, _explain)
    app.add_exception_handler(RequestValidationError, _explain_invalid)
    for found in pkgutil.iter_modules(api.__path__, f"{api.__name__}."):
        if router := getattr(importlib.import_module(found.name), "router", None):
            app.include_router(router, prefix="/api/v1")
    app.add_api_route("/api/v1/{name}", _no_table, include_in_schema=False)
    for module in (health, metrics, dashboard):
        app.include_router(module.router)
    return app


async def _no_table(name: str) -> None:
    raise HTTPException(404, f"there is no table {name!r}; there are {', '.join(public_tables())}")


async def _explain(request: Request, error: Exception) -> JSONResponse:
    detail = {"detail": masked(request.app.state.project, str(error))}
    if isinstance(error, NotEnoughDataError):
        return JSONResponse(detail, 404)
    return JSONResponse(detail, 400 if isinstance(error, InputError) else 503)


async def _explain_invalid(_: Request, error: Exception) -> JSONResponse:
    """One line, like every other refusal, and without sending the input back."""
    assert isinstance(error, RequestValidationError)
    problems = (f"{each['loc'][-1]!a:.60}: {each['msg']}" for each in error.errors()[:5])
    return JSONResponse({"detail": "; ".join(problems)}, 422)
