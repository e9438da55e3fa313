"""The web application."""

from typing import Any

from fastapi import FastAPI, HTTPException, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest

from noisemon.errors import InputError
from noisemon.jobs.registry import find_table
from noisemon.store.project import Project
from noisemon.store.tables import Query, select
from noisemon.web.metrics import ProjectCollector


def create_app(project: Project) -> FastAPI:
    app = FastAPI(title="noisemon", docs_url=None, redoc_url=None)
    registry = CollectorRegistry()
    registry.register(ProjectCollector(project))

    @app.get("/metrics")
    def metrics() -> Response:
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    @app.get("/api/v1/{name}")
    def table(name: str, station: str | None = None) -> list[dict[str, Any]]:
        try:
            return select(project, find_table(name), Query(station))
        except InputError as error:
            raise HTTPException(404, str(error)) from None

    return app
