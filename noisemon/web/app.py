"""The web application."""

import importlib
import pkgutil
import sqlite3
from http import HTTPStatus

from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import JSONResponse

from noisemon import __version__, analyses
from noisemon.analyses.registry import public_tables
from noisemon.errors import InputError, NoisemonError, NotEnoughDataError
from noisemon.store.project import Project
from noisemon.web import api, dashboard, health, metrics
from noisemon.web.access import project_token, reading_needs_token
from noisemon.web.guard import Guard
from noisemon.web.secrets import masked

API_PREFIX = "/api/v1"

# A refusal stays short, however large the request was.
MOST_PROBLEMS = 5
LONGEST_FIELD_NAME = 60


def create_app(project: Project) -> FastAPI:
    """The dashboard, the API, the probes and the metrics of one project."""
    guarded = reading_needs_token(project)
    token = project_token(project)
    app = FastAPI(
        title="noisemon",
        version=__version__,
        summary="Tables, correlations and alerts of one project.",
        # These pages would load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
    )
    app.state.project = project
    app.state.token = token
    app.add_middleware(GZipMiddleware, compresslevel=1)
    app.add_middleware(Guard, web=project.settings.web, token=token if guarded else None)
    for kind in (NoisemonError, sqlite3.DatabaseError):
        app.add_exception_handler(kind, _explain)
    app.add_exception_handler(RequestValidationError, _explain_invalid)
    _add_api(app)
    # The dashboard comes last, because it takes any other address for the name of a page.
    for module in (health, metrics, dashboard):
        app.include_router(module.router)
    return app


def _add_api(app: FastAPI) -> None:
    for found in pkgutil.iter_modules(api.__path__, f"{api.__name__}."):
        module = importlib.import_module(found.name)
        if hasattr(module, "router") and analyses.offers(module):
            app.include_router(module.router, prefix=API_PREFIX)
    app.add_api_route(API_PREFIX + "/{name}", _no_table, include_in_schema=False)


async def _no_table(name: str) -> None:
    known = ", ".join(public_tables())
    raise HTTPException(HTTPStatus.NOT_FOUND, f"there is no table {name!r}; there are {known}")


async def _explain(request: Request, error: Exception) -> JSONResponse:
    detail = {"detail": masked(request.app.state.project, str(error))}
    if isinstance(error, NotEnoughDataError):
        return JSONResponse(detail, HTTPStatus.NOT_FOUND)
    if isinstance(error, InputError):
        return JSONResponse(detail, HTTPStatus.BAD_REQUEST)
    return JSONResponse(detail, HTTPStatus.SERVICE_UNAVAILABLE)


async def _explain_invalid(_: Request, error: Exception) -> JSONResponse:
    """One line, like every other refusal, and without sending the input back."""
    assert isinstance(error, RequestValidationError)
    problems = []
    for problem in error.errors()[:MOST_PROBLEMS]:
        field = ascii(problem["loc"][-1])[:LONGEST_FIELD_NAME]
        problems.append(f"{field}: {problem['msg']}")
    return JSONResponse({"detail": "; ".join(problems)}, HTTPStatus.UNPROCESSABLE_ENTITY)
